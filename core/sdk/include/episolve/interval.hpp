// Interval arithmetic on the graph's operations. Bounds are not rounded outward.
#pragma once

#include "abilities.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace episolve {

struct Bounds {
    double low = 0;
    double high = 0;
};

namespace interval {

inline constexpr Bounds whole_line{-HUGE_VAL, HUGE_VAL};

inline Bounds between(double a, double b) { return a < b ? Bounds{a, b} : Bounds{b, a}; }

inline Bounds hull(Bounds a, Bounds b) {
    return {std::fmin(a.low, b.low), std::fmax(a.high, b.high)};
}

inline bool holds_zero(Bounds x) { return x.low <= 0 && 0 <= x.high; }

/// The range of |x|.
inline Bounds magnitudes(Bounds x) {
    const Bounds ends = between(std::abs(x.low), std::abs(x.high));
    return {holds_zero(x) ? 0 : ends.low, ends.high};
}

inline Bounds product(Bounds a, Bounds b) {
    const auto times = [](double x, double y) { return x == 0 || y == 0 ? 0 : x * y; };
    if (a.low >= 0 && b.low >= 0) {
        return {times(a.low, b.low), times(a.high, b.high)};
    }
    return hull(between(times(a.low, b.low), times(a.low, b.high)),
                between(times(a.high, b.low), times(a.high, b.high)));
}

inline Bounds power(Bounds x, double p) {
    if (p == 2) {
        x = magnitudes(x);
        return {x.low * x.low, x.high * x.high};
    }
    if (p != -1 && std::fmod(p, 2) == 0) {
        x = magnitudes(x);
    } else if (p != -1 && p != std::round(p)) {
        x.low = std::max(x.low, 0.0);
    } else if (p < 0 && x.low < 0 && x.high >= 0) {
        return whole_line;
    }
    return p == -1 ? between(1 / x.low, 1 / x.high)
                   : between(std::pow(x.low, p), std::pow(x.high, p));
}

inline Bounds cosine(Bounds x) {
    constexpr double pi = std::numbers::pi;
    const auto passes = [&](double phase) {
        return std::floor((x.high - phase) / (2 * pi)) != std::floor((x.low - phase) / (2 * pi));
    };
    const Bounds ends = between(std::cos(x.low), std::cos(x.high));
    return {passes(pi) ? -1 : ends.low, passes(0) ? 1 : ends.high};
}

inline Bounds truth(bool surely, bool perhaps) { return {surely ? 1.0 : 0, perhaps ? 1.0 : 0}; }

inline Bounds select(Bounds condition, Bounds a, Bounds b) {
    return !holds_zero(condition) ? a : condition.low == condition.high ? b : hull(a, b);
}

/// An EPISOLVE_OP_ of one or two operands, which are taken to be independent. The bounds may be NaN
/// outside its domain.
inline Bounds apply(unsigned op, Bounds a, Bounds b) {
    switch (op) {
    case EPISOLVE_OP_ADD: return {a.low + b.low, a.high + b.high};
    case EPISOLVE_OP_SUBTRACT: return {a.low - b.high, a.high - b.low};
    case EPISOLVE_OP_NEGATE: return {-a.high, -a.low};
    case EPISOLVE_OP_MULTIPLY: return product(a, b);
    case EPISOLVE_OP_DIVIDE: return product(a, power(b, -1));
    case EPISOLVE_OP_POWER: return power(a, b.low);
    case EPISOLVE_OP_EXP: return {std::exp(a.low), std::exp(a.high)};
    case EPISOLVE_OP_LOG: return {std::log(std::max(a.low, 0.0)), std::log(a.high)};
    case EPISOLVE_OP_SQRT: return {std::sqrt(std::max(a.low, 0.0)), std::sqrt(a.high)};
    case EPISOLVE_OP_TANH: return {std::tanh(a.low), std::tanh(a.high)};
    case EPISOLVE_OP_COS: return cosine(a);
    case EPISOLVE_OP_SIN:
        return cosine({a.low - std::numbers::pi / 2, a.high - std::numbers::pi / 2});
    case EPISOLVE_OP_TAN:
        return holds_zero(cosine(a)) ? whole_line : Bounds{std::tan(a.low), std::tan(a.high)};
    case EPISOLVE_OP_LESS: return truth(a.high < b.low, a.low < b.high);
    case EPISOLVE_OP_LESS_EQUAL: return truth(a.high <= b.low, a.low <= b.high);
    case EPISOLVE_OP_EQUAL:
        return truth(a.low == b.high && a.high == b.low, a.low <= b.high && b.low <= a.high);
    default: return whole_line;
    }
}

} // namespace interval
} // namespace episolve
