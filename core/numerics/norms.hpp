// Sizes of vectors.
#pragma once

#include <algorithm>
#include <cmath>
#include <span>

namespace episolve {

inline bool are_finite(std::span<const double> values) {
    // Zero times a value is NaN unless the value is finite, and this takes no branches.
    double zero = 0;
    for (const double value : values) {
        zero += 0 * value;
    }
    return zero == 0;
}

inline double max_norm(std::span<const double> values) {
    double most = 0;
    for (const double value : values) {
        most = std::max(most, std::abs(value));
    }
    return most;
}

} // namespace episolve
