// Partial rank correlation coefficients.
#pragma once

#include "study/sweep/sobol_indices.hpp"

#include <memory>
#include <span>
#include <vector>

namespace episolve {

/// A factor's coefficient is the correlation of its ranks with a measure's, once the linear effect
/// of the other factors' ranks is taken out of both. Ties share their mean rank.
///
/// The interval is normal in atanh(r), with the variance (1 + r^2/2) / (n - 3 - k) for n members
/// and k other factors: that of Bonett and Wright (2000) for rank correlations, less k.
class RankCorrelations {
public:
    /// A column for each factor. They must outlive this.
    explicit RankCorrelations(std::span<const std::vector<double>> factors);
    ~RankCorrelations();
    RankCorrelations(const RankCorrelations&) = delete;
    RankCorrelations& operator=(const RankCorrelations&) = delete;

    /// For each factor, over the members whose measure is finite. It is NaN for a factor that does
    /// not vary. All are if the measure does not, if the members are too few, or if a factor's
    /// ranks follow from the others'.
    std::vector<IndexEstimate> with(std::span<const double> measure);

private:
    struct Ranks;

    std::span<const std::vector<double>> factors_;
    /// Of the members that the last measure had.
    std::unique_ptr<Ranks> ranks_;
};

} // namespace episolve
