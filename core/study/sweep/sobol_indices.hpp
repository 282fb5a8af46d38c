// Sobol indices from two samples A and B, and from A with each factor in turn taken from B.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace episolve {

/// The quantile of the standard normal distribution at 0.975.
inline constexpr double normal_975 = 1.959963984540054;

/// With a 95% interval. All are NaN where the measure does not vary.
struct IndexEstimate {
    double value = 0;
    double lower = 0;
    double upper = 0;
};

/// Of one measure, by the estimators of Saltelli and others (2010) and of Jansen (1999). Each is a
/// ratio of means, whose interval comes from the delta method.
class SobolIndices {
public:
    explicit SobolIndices(std::size_t factors) : first_(factors), total_(factors) {}

    /// `values` holds the measure on A, on B, and on each mixture, for the same samples. A sample
    /// is left out if any of its values is not finite.
    void add(std::span<const double> values);

    [[nodiscard]] double samples() const { return count_; }
    [[nodiscard]] IndexEstimate first(std::size_t factor) const { return ratio(first_[factor]); }
    [[nodiscard]] IndexEstimate total(std::size_t factor) const { return ratio(total_[factor]); }

private:
    /// Sums of a numerator x, of x^2, and of x times the sample's share w of the variance.
    struct Sums {
        double x = 0, xx = 0, xw = 0;
        void add(double value, double w);
    };

    [[nodiscard]] IndexEstimate ratio(const Sums& sums) const;

    /// Values are shifted and scaled as the first samples suggest. A large mean would add noise.
    double centre_ = 0, scale_ = 1;
    double count_ = 0, sum_ = 0;
    Sums variance_;
    std::vector<Sums> first_, total_;
};

} // namespace episolve
