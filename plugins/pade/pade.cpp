// Pade approximants of each state's Taylor series. The host takes polynomials, so a quotient is
// handed over as a chain of its own Taylor series, each short enough to equal it to rounding.
#include "rational.hpp"

#include <episolve/method.hpp>
#include <episolve/pieces.hpp>

namespace {

using namespace episolve;
using pade::Rational;

std::vector<Rational> approximants(const Polynomials& taylor, std::size_t l, std::size_t m,
                                   double length) {
    std::vector<Rational> all;
    all.reserve(taylor.dimension);
    std::vector<double> series(l + m + 1);
    for (std::size_t i = 0; i < taylor.dimension; ++i) {
        for (std::size_t k = 0; k < series.size(); ++k) {
            series[k] = taylor.at(k, i);
        }
        all.push_back(pade::approximant(series, l, m));
        all.back().cancel_common_zeros(length);
    }
    return all;
}

void tabulate(const Problem& problem, const std::vector<Rational>& quotients, double from,
              double to) {
    for (std::size_t i = 0; i < quotients.size(); ++i) {
        const auto& [above, below] = quotients[i];
        for (std::size_t k = 0; k < std::max(above.size(), below.size()); ++k) {
            problem.add_row("rational", {cell("state", problem.state_name(i)),
                                         cell("power", static_cast<double>(k)),
                                         cell("numerator", k < above.size() ? above[k] : 0),
                                         cell("denominator", k < below.size() ? below[k] : 0),
                                         cell("from", from), cell("to", to)});
        }
    }
}

/// Leaves the values at `to` in y. False means that the method must return.
bool emit_quotients(const Problem& problem, const std::vector<Rational>& quotients, double from,
                    double to, std::vector<double>& y) {
    const std::size_t n = quotients.size();
    const std::size_t degree = quotients[0].exact_degree();
    Polynomials piece{Basis::unit_powers, n, std::vector<double>((degree + 1) * n)};
    for (double t = from; t < to;) {
        double end = to;
        for (const Rational& quotient : quotients) {
            end = std::min(end, t + quotient.reach(t - from));
        }
        if (end <= t) {
            throw Failure(t, "an approximant has a pole too near to pass; try other degrees");
        }
        for (std::size_t i = 0; i < n; ++i) {
            const std::vector<double> series = quotients[i].series(t - from, end - t, degree);
            for (std::size_t k = 0; k <= degree; ++k) {
                piece.coefficients[k * n + i] = series[k];
            }
        }
        if (!problem.emit(t, end, piece.basis, degree, piece.coefficients.data())) {
            return false;
        }
        y = piece.end_values(end - t);
        t = end;
    }
    return true;
}

void solve_by_pade(const Problem& problem, const Options& options) {
    const auto l = static_cast<std::size_t>(options.integer("numerator"));
    const auto m = static_cast<std::size_t>(options.integer("denominator"));
    const double pieces = options.real("pieces");
    std::vector<double> y(problem.initial().begin(), problem.initial().end());
    const bool wanted = worth_tabulating(
        problem, "rational", pieces * static_cast<double>(y.size() * (std::max(l, m) + 1)));
    for (double t = problem.from(); t < problem.to();) {
        const double end = problem.next_grid_point(t, problem.run_length() / pieces);
        if (end <= t) {
            throw Failure(t, "the pieces are too short to advance the time; lower `pieces`");
        }
        const std::vector<Rational> quotients =
            approximants(taylor_polynomials(problem, t, y, l + m), l, m, end - t);
        if (wanted) {
            tabulate(problem, quotients, t, end);
        }
        double clear = end - t;
        const char* state_with_pole = nullptr;
        for (std::size_t i = 0; i < y.size(); ++i) {
            if (const std::optional<double> pole = quotients[i].first_pole(clear)) {
                clear = *pole;
                state_with_pole = problem.state_name(i);
            }
        }
        // What comes before a pole is kept, and an event there may yet start a new approximant.
        if (!emit_quotients(problem, quotients, t,
                            state_with_pole == nullptr ? end : t + 0.999 * clear, y)) {
            return;
        }
        if (state_with_pole != nullptr) {
            throw Failure(t + clear, std::string("the approximant of ") + state_with_pole +
                                         " has a pole; try other degrees, or more `pieces`");
        }
        t = end;
    }
}

} // namespace

EPISOLVE_METHOD(
    {.about = {.name = "pade",
               .summary = "Pade approximants: quotients of polynomials, from the Taylor series",
               .licence = "MIT",
               .citation = "Baker and Graves-Morris (1996)"},
     .flags = EPISOLVE_NEEDS_GRAPH,
     .options = {integer_option("numerator", 4, 0, 50, "degree of the numerators"),
                 integer_option("denominator", 4, 0, 50, "degree of the denominators"),
                 pieces_option},
     .solve = solve_by_pade})
