// 95% confidence intervals for what a simulation has counted or averaged.
#pragma once

#include "numerics/statistics.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace episolve {

struct Estimated {
    double value = std::numeric_limits<double>::quiet_NaN();
    double lower = value, upper = value;
};

inline constexpr double normal_quantile_975 = 1.959963984540054;

/// Wilson's (1927) interval for a share of so many independent trials.
inline Estimated share_with_interval(double share, double trials) {
    if (!(trials > 0)) {
        return {};
    }
    const double weight = normal_quantile_975 * normal_quantile_975 / trials;
    const double centre = share + weight / 2;
    const double half = std::sqrt(weight * (share * (1 - share) + weight / 4));
    return {share, std::clamp((centre - half) / (1 + weight), 0.0, share),
            std::clamp((centre + half) / (1 + weight), share, 1.0)};
}

/// By the normal approximation, for values that are worth so many independent ones.
inline Estimated mean_with_interval(const Moments& moments, double independent) {
    if (moments.count == 0) {
        return {};
    }
    const double half = normal_quantile_975 * moments.sd() / std::sqrt(independent);
    return {moments.mean, moments.mean - half, moments.mean + half};
}

} // namespace episolve
