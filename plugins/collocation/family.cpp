#include "family.hpp"

#include "series_comparison.hpp"

#include <episolve/collocation.hpp>

namespace episolve {
namespace {

constexpr ReportedBasis power_basis{
    "powers", [](const Polynomials& series, const Interval& interval) {
        return chebyshev_to_family(series, monomials, 0, interval.length());
    }};

constexpr ReportedBasis chebyshev_basis{
    "chebyshev", [](const Polynomials& series, const Interval&) { return series.coefficients; }};

/// (2k + 1) x P_k = (k + 1) P_(k+1) + k P_(k-1).
constexpr PolynomialFamily legendre_family{[](double k) { return (k + 1) / (2 * k + 1); },
                                           [](double k) { return k / (2 * k + 1); }};

constexpr ReportedBasis legendre_basis{"legendre", [](const Polynomials& series, const Interval&) {
                                           return chebyshev_to_family(series, legendre_family, -1,
                                                                      1);
                                       }};

/// Raises the degree of the sum so far by one, and adds the next T_k. In Bernstein's basis of
/// degree k, that has the coefficients (-1)^(k - j) C(2k, 2j) / C(k, j).
std::vector<double> chebyshev_to_bernstein(const Polynomials& series, const Interval&) {
    std::vector<double> result(series.coefficients.size());
    for (std::size_t i = 0; i < series.dimension; ++i) {
        std::vector<long double> sum(series.degree() + 1);
        for (std::size_t k = 0; k <= series.degree(); ++k) {
            long double term = series.at(k, i);
            for (std::size_t j = k; j > 0; --j) {
                sum[j] += (sum[j - 1] - sum[j]) * j / k + term;
                term *= -static_cast<long double>(2 * j - 1) / (2 * (k - j) + 1);
            }
            sum[0] += term;
        }
        for (std::size_t k = 0; k < sum.size(); ++k) {
            result[k * series.dimension + i] = static_cast<double>(sum[k]);
        }
    }
    return result;
}

constexpr ReportedBasis bernstein_basis{"bernstein", chebyshev_to_bernstein};

/// The residual is orthogonal to every polynomial of a lower degree. Legendre's serve as the test
/// functions, since powers would make a Hilbert matrix. The quadrature is exact for a cubic f.
ResidualConditions galerkin_conditions(std::size_t degree) {
    const Quadrature rule = gauss_legendre(2 * degree + 16);
    ResidualConditions conditions{degree, rule.points, {}};
    for (std::size_t q = 0; q < rule.points.size(); ++q) {
        const std::vector<double> legendre = legendre_values(rule.points[q], degree - 1);
        auto& weights = conditions.weights.emplace_back();
        for (std::size_t m = 0; m < degree; ++m) {
            const double normalised = legendre[m] * std::sqrt(2 * static_cast<double>(m) + 1);
            weights.push_back({m, rule.weights[q] / 2 * normalised});
        }
    }
    return conditions;
}

void solve_by_galerkin(const Problem& problem, const Options& options) {
    const auto degree = static_cast<std::size_t>(options.integer("degree"));
    const int pieces = options.integer("pieces");
    ResidualMethod method(problem, {galerkin_conditions, power_basis, degree, pieces});
    bool compare = options.boolean("compare_series") && problem.wants_tables() &&
                   problem.from() == problem.run_from();
    solve_in_pieces(problem, pieces, [&](const Interval& interval) {
        Polynomials series = method(interval);
        if (std::exchange(compare, false)) {
            compare_with_series(problem, interval, series);
        }
        return series;
    });
}

} // namespace

Method taylor_matrix_method(const About& about) {
    return collocation_method<power_basis>(about, 5, Nodes::equispaced);
}

Method chebyshev_method(const About& about) {
    return collocation_method<chebyshev_basis>(about, 16, Nodes::chebyshev);
}

Method legendre_method(const About& about) {
    return collocation_method<legendre_basis>(about, 5, Nodes::equispaced);
}

Method bernstein_method(const About& about) {
    return collocation_method<bernstein_basis>(about, 5, Nodes::equispaced);
}

Method galerkin_method(const About& about) {
    return {
        .about = about,
        .flags = EPISOLVE_ONE_POLYNOMIAL,
        .options = {residual_degree_option(8), pieces_option,
                    boolean_option("compare_series", false,
                                   "tabulates how the first piece differs from the Taylor series")},
        .solve = solve_by_galerkin};
}

} // namespace episolve
