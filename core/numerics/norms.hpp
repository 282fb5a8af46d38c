// Sizes of vectors.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <span>

namespace episolve {

/// Folds the values into 0 with `add(total, value)`, which must also serve to join two totals. A
/// long vector is folded in several chains at once, which do not wait for each other.
template <class Add> double fold_in_chains(std::span<const double> values, Add add) {
    constexpr std::size_t chains = 16;
    double total = 0;
    std::size_t next = 0;
    if (values.size() >= 2 * chains) {
        std::array<double, chains> totals{};
        for (; next + chains <= values.size(); next += chains) {
#pragma GCC unroll 16
            for (std::size_t j = 0; j < chains; ++j) {
                totals[j] = add(totals[j], values[next + j]);
            }
        }
        for (const double each : totals) {
            total = add(total, each);
        }
    }
    for (const double value : values.subspan(next)) {
        total = add(total, value);
    }
    return total;
}

inline bool are_finite(std::span<const double> values) {
    // Zero times a value is NaN unless the value is finite, and this takes no branches.
    return fold_in_chains(values, [](double zero, double value) { return zero + 0 * value; }) == 0;
}

inline double max_norm(std::span<const double> values) {
    return fold_in_chains(
        values, [](double most, double value) { return std::max(most, std::abs(value)); });
}

} // namespace episolve
