// Moments and quantiles of many values. Values that are not finite are left out.
#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <span>
#include <vector>

namespace episolve {

struct Moments {
    double count = 0;
    double mean = 0;
    /// The root of the mean squared deviation, which keeps the range that its square would lose.
    double spread = 0;
    double min = std::numeric_limits<double>::infinity();
    double max = -std::numeric_limits<double>::infinity();

    static Moments of(std::span<const double> values);
    void merge(const Moments& other);
    /// With the divisor count - 1; NaN for fewer than two values.
    [[nodiscard]] double sd() const;
};

/// Interpolates between order statistics, as R and NumPy do by default. NaN without values.
/// It neither reorders nor copies a long list.
std::vector<double> exact_quantiles(std::span<const double> values,
                                    std::span<const double> probabilities);

/// Each value's rank, from 1. Equal values share their mean rank. None may be NaN.
std::vector<double> mean_ranks(std::span<const double> values);

/// Quantiles in memory that grows with the logarithm of the count. Level l holds values that stand
/// for 2^l each, and passes every other one up in rank when it is full (Munro and Paterson, 1980).
/// The result depends on the order in which runs are added, and on nothing else.
class QuantileSketch {
public:
    explicit QuantileSketch(std::size_t capacity) : capacity_(capacity) {}

    /// Sorts `values` and keeps one in 2^level, from a start that `salt` chooses.
    static void thin(std::vector<double>& values, std::size_t level, std::uint64_t salt);
    /// Adds what `thin` left.
    void add(std::span<const double> run, std::size_t level);

    [[nodiscard]] std::vector<double> quantiles(std::span<const double> probabilities) const;
    [[nodiscard]] const std::vector<std::vector<double>>& levels() const { return levels_; }

private:
    std::size_t capacity_;
    std::uint64_t compactions_ = 0;
    std::vector<std::vector<double>> levels_;
};

} // namespace episolve
