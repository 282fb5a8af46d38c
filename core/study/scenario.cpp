#include "study/scenario.hpp"

#include "base/text.hpp"
#include "model/overrides.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

namespace episolve {
namespace {

/// Two numbers over one denominator. Where they are short decimals or simple fractions, the
/// numerators are whole, so that a grid's third row is 0.3 and not 0.30000000000000004.
struct Fractions {
    double first, second, denominator;
};

Fractions as_fractions(double first, double second) {
    for (const double factor : {1.0, 3.0, 7.0, 9.0, 13.0, 73.0}) {
        double denominator = factor;
        for (int digits = 0; digits <= 12; ++digits, denominator *= 10) {
            const Fractions whole{std::round(first * denominator), std::round(second * denominator),
                                  denominator};
            if (whole.first / denominator == first && whole.second / denominator == second &&
                std::abs(whole.first) + std::abs(whole.second) < 1e14) {
                return whole;
            }
        }
    }
    return {first, second, 1};
}

} // namespace

double intervals_in(double from, double to, double step) {
    return std::max(1.0, std::ceil((to - from) / step * (1 - 1e-12) - 1e-9));
}

TimeGrid Scenario::grid() const {
    if (!to) {
        throw InputError(place, "no end of time is given; add one such as 'time: {to: 100}', or "
                                "give 'episolve solve' one with --to");
    }
    TimeGrid grid{from, *to, rows.at.value_or(std::vector{from})};
    if (!rows.at) {
        const bool by_count = rows.points > 0;
        const double count =
            by_count ? static_cast<double>(rows.points - 1) : intervals_in(from, *to, rows.step);
        const Fractions f = as_fractions(from, by_count ? *to : rows.step);
        grid.times.reserve(static_cast<std::size_t>(count) + 1);
        for (std::size_t i = 1; i < static_cast<std::size_t>(count); ++i) {
            const auto k = static_cast<double>(i);
            grid.times.push_back(by_count ? (f.first * count + k * (f.second - f.first)) /
                                                (f.denominator * count)
                                          : (f.first + k * f.second) / f.denominator);
        }
    }
    if (grid.times.empty() || grid.times.back() != *to) {
        grid.times.push_back(*to);
    }
    if (std::ranges::adjacent_find(grid.times, std::not_fn(std::less<>())) != grid.times.end()) {
        throw InputError(rows.place, "the output times are too close together to be told apart");
    }
    return grid;
}

double Scenario::number(const Written& text) const {
    const std::optional<double> plain = parse_number(text.text);
    return plain ? *plain : evaluate_constant(text, constant_parameters(spec));
}

} // namespace episolve
