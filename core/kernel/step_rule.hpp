// The arithmetic of the step-size rule. A step needs two digits, and a double's bits read as an
// integer are its logarithm to about that, so no division and no `pow` lie between two steps.
#pragma once

#include <episolve/abilities.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>

namespace episolve::kernel {

/// Beyond the constant, how many terms count towards a state's scale.
inline constexpr std::size_t scale_terms = 3;
inline constexpr double reach_fraction = 0.125;
inline constexpr unsigned rejected_shift = EPISOLVE_DOUBT_SHIFT;

/// Subtracting a number's bits from these gives its reciprocal to within 13%, never too small.
inline constexpr std::uint64_t reciprocal_bits = 0x7FE0000000000000;

inline double rough_reciprocal(double x) {
    return std::bit_cast<double>(reciprocal_bits - std::bit_cast<std::uint64_t>(x));
}

/// Multiplying the upper half of a number's bits by this divides all of them by k.
inline std::uint64_t root_factor(std::size_t k) { return 0xFFFFFFFFU / k; }

inline double root_bias(double tolerance, std::size_t k) {
    const double root = std::pow(tolerance, 1.0 / static_cast<double>(k));
    return std::bit_cast<double>(std::bit_cast<std::uint64_t>(root) +
                                 (std::bit_cast<std::uint64_t>(1.0) >> 32U) * root_factor(k));
}

/// About (tolerance / ratio)^(1/k).
inline double rough_root(double ratio, double bias, std::size_t k) {
    return std::bit_cast<double>(std::bit_cast<std::uint64_t>(bias) -
                                 (std::bit_cast<std::uint64_t>(ratio) >> 32U) * root_factor(k));
}

/// The most that the sum over the states of (h (f - p'(h)) / scale)^2 may be. Each term is near
/// order + 1 times the step's true error, and cannot be smaller than the rounding in f.
inline double defect_limit(double tolerance, std::size_t order, std::size_t states) {
    const double each = std::max(4 * static_cast<double>(order + 1) * tolerance, 1e-13);
    return each * each * std::max(1.0, static_cast<double>(states) / 16);
}

} // namespace episolve::kernel
