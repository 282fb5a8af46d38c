#include "expansion.hpp"

#include <episolve/adomian.hpp>

namespace episolve {
namespace {

/// Each pass through y = y(from) + the integral of f(t, y) settles as many more coefficients as
/// the least stride, and carries no others.
Polynomials fractional_series(const Problem& problem, FractionalPowers& powers,
                              const Interval& interval, std::size_t degree) {
    const std::size_t n = problem.dimension();
    const std::size_t last = powers.power_of_degree(degree);
    if (last > FractionalPowers::highest) {
        throw Failure(interval.from,
                      "with these orders the series would pass the limit of " +
                          std::to_string(FractionalPowers::highest) + " terms; lower `degree` to " +
                          std::to_string(FractionalPowers::highest / powers.power_of_degree(1)));
    }
    std::size_t gain = last;
    for (std::size_t i = 0; i < n; ++i) {
        gain = std::min(gain, powers.stride(i));
    }
    std::vector<CappedSeries> y = constant_series(interval.initial, 0);
    for (std::size_t known = gain - 1; known < last;) {
        check_for_stop(problem);
        known = std::min(last, known + gain);
        for (CappedSeries& state : y) {
            state = {state.coefficients(), known};
        }
        const std::vector<CappedSeries> rates =
            AdomianPolynomials(problem.graph(), n, powers.time(interval.from, known)).next(y);
        y = constant_series(interval.initial, known);
        for (std::size_t i = 0; i < n; ++i) {
            y[i] += powers.integral(i, rates[i]);
        }
    }
    Polynomials series = powers.polynomials(y);
    series.coefficients.resize((last + 1) * n);
    if (!all_finite(series.coefficients)) {
        throw Failure(interval.from, "the coefficients are not finite: the equations have no "
                                     "power series at the start, or `degree` is too high");
    }
    return series;
}

} // namespace

void expand_in_pieces(const Problem& problem, const Options& options) {
    const auto degree = static_cast<std::size_t>(options.integer("degree"));
    const int pieces = options.integer("pieces");
    FractionalPowers powers(problem, pieces);
    solve_in_pieces(problem, pieces, [&](const Interval& interval) {
        return powers.is_fractional()
                   ? fractional_series(problem, powers, interval, degree)
                   : taylor_polynomials(problem, interval.from, interval.initial, degree);
    });
}

} // namespace episolve
