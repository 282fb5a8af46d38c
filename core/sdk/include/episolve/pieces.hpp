// What the methods that find one polynomial on an interval share, above all the option `pieces`.
#pragma once

#include "options.hpp"
#include "problem.hpp"

#include <algorithm>
#include <cmath>
#include <span>
#include <string>
#include <vector>

namespace episolve {

inline constexpr Option pieces_option = integer_option(
    "pieces", 1, 1, 1e7, "number of equal intervals, each solved from the end of the one before");

/// Where a polynomial is wanted, and the state from which it starts.
struct Interval {
    double from = 0;
    double to = 0;
    std::span<const double> initial;

    [[nodiscard]] double length() const { return to - from; }
    /// The time at x, which runs from -1 to 1.
    [[nodiscard]] double time_at(double x) const { return from + length() * (x + 1) / 2; }
};

/// A polynomial for each state, with coefficient k of state i at [k * dimension + i].
struct Polynomials {
    Basis basis = Basis::powers;
    std::size_t dimension = 0;
    std::vector<double> coefficients;
    /// For a fractional problem, `Basis::powers` may be those of (t - from)^exponent.
    double exponent = 1;

    [[nodiscard]] std::size_t degree() const { return coefficients.size() / dimension - 1; }
    [[nodiscard]] double at(std::size_t k, std::size_t i) const {
        return coefficients[k * dimension + i];
    }
    [[nodiscard]] std::vector<double> end_values(double length) const {
        const double x = basis == Basis::powers ? std::pow(length, exponent) : 1;
        std::vector<double> y(dimension);
        for (std::size_t k = degree() + 1; k-- > 0;) {
            for (std::size_t i = 0; i < dimension; ++i) {
                y[i] = y[i] * x + at(k, i);
            }
        }
        return y;
    }
};

inline bool all_finite(std::span<const double> values) {
    return std::all_of(values.begin(), values.end(), [](double x) { return std::isfinite(x); });
}

/// The solution's Taylor polynomials through (t, y). Throws `Failure` if they are not finite.
inline Polynomials taylor_polynomials(const Problem& problem, double t, std::span<const double> y,
                                      std::size_t degree) {
    Polynomials taylor{Basis::powers, y.size(), std::vector<double>((degree + 1) * y.size())};
    const episolve_series& series = problem.series();
    if (series.coefficients(series.host, t, y.data(), static_cast<std::uint32_t>(degree),
                            taylor.coefficients.data()) != 0) {
        throw Failure(t, "the Taylor coefficients are not finite: the solution is not smooth here, "
                         "or earlier polynomials have diverged");
    }
    return taylor;
}

/// Thrown by `check_for_stop`, and caught by `solve_in_pieces`.
struct StopRequested {};

inline void check_for_stop(const Problem& problem) {
    if (problem.stop_requested()) {
        throw StopRequested{};
    }
}

/// Crosses the problem's span with the `Polynomials` that `solve(interval)` returns.
template <class Solve> void solve_in_pieces(const Problem& problem, int pieces, Solve&& solve) {
    const double step = problem.run_length() / pieces;
    std::vector<double> y(problem.initial().begin(), problem.initial().end());
    try {
        for (double t = problem.from(); t < problem.to();) {
            if (!all_finite(y)) {
                throw Failure(t, "the polynomials have diverged; raise `pieces`");
            }
            const Interval interval{t, problem.next_grid_point(t, step), y};
            if (interval.to <= t) {
                throw Failure(t, "the pieces are too short to advance the time; lower `pieces`");
            }
            const Polynomials found = solve(interval);
            const double* c = found.coefficients.data();
            if (!(found.basis == Basis::powers
                      ? problem.emit_powers(t, interval.to, found.exponent, found.degree(), c)
                      : problem.emit(t, interval.to, found.basis, found.degree(), c))) {
                return;
            }
            y = found.end_values(interval.length());
            t = interval.to;
        }
    } catch (const StopRequested&) {
        return;
    }
}

/// Whether to write a table of about this many rows in the whole run. Warns if it is too long.
inline bool worth_tabulating(const Problem& problem, const std::string& table, double rows) {
    constexpr int most_rows = 500'000;
    if (problem.wants_tables() && rows > most_rows) {
        problem.warn("the table `" + table +
                     "` is cut short or left out: it would pass the limit of " +
                     std::to_string(most_rows) + " rows");
        return false;
    }
    return problem.wants_tables();
}

} // namespace episolve
