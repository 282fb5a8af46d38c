// Statistics of a sweep's members.
#pragma once

#include "support/catch.hpp"
#include "support/program.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace episolve::test {

inline Ran run_well(const std::string& pipeline, const std::string& flags = "") {
    Ran ran = Scratch().run(pipeline, flags);
    INFO(ran.err);
    REQUIRE(ran.status == 0);
    return ran;
}

inline double mean_of(const std::vector<double>& x) {
    return std::accumulate(x.begin(), x.end(), 0.0) / static_cast<double>(x.size());
}

inline double variance_of(const std::vector<double>& x) {
    const double mean = mean_of(x);
    return std::inner_product(x.begin(), x.end(), x.begin(), 0.0) / static_cast<double>(x.size()) -
           mean * mean;
}

/// Within four and a half standard errors.
inline void check_mean(const std::vector<double>& x, double expected) {
    CHECK_THAT(mean_of(x), WithinAbs(expected, 4.5 * std::sqrt(variance_of(x) /
                                                               static_cast<double>(x.size()))));
}

/// Kolmogorov's test, at a level of one in ten thousand. Whole number k has chances[k].
inline void check_distribution(const std::vector<double>& counts,
                               const std::vector<double>& chances) {
    const auto n = static_cast<double>(counts.size());
    double gap = 0;
    double widest = 0;
    for (std::size_t k = 0; k < chances.size(); ++k) {
        gap += static_cast<double>(std::ranges::count(counts, static_cast<double>(k))) / n -
               chances[k];
        widest = std::max(widest, std::abs(gap));
    }
    CHECK(widest < 2.23 / std::sqrt(n));
}

inline std::vector<double> binomial_chances(int n, double p) {
    std::vector<double> chances;
    for (int k = 0; k <= n; ++k) {
        chances.push_back(std::exp(std::lgamma(n + 1) - std::lgamma(k + 1) -
                                   std::lgamma(n - k + 1) + k * std::log(p) +
                                   (n - k) * std::log1p(-p)));
    }
    return chances;
}

} // namespace episolve::test
