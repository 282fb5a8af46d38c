// Chebyshev series and Gauss-Legendre quadrature on [-1, 1].
#pragma once

#include "detail/chebyshev_transform.hpp"
#include "pieces.hpp"

#include <cmath>
#include <numbers>
#include <vector>

namespace episolve {

/// T_0(x) to T_degree(x).
inline std::vector<double> chebyshev_values(double x, std::size_t degree) {
    std::vector<double> values(degree + 1, 1);
    for (std::size_t k = 1; k <= degree; ++k) {
        values[k] = k == 1 ? x : 2 * x * values[k - 1] - values[k - 2];
    }
    return values;
}

/// The Legendre polynomials P_0(x) to P_degree(x).
inline std::vector<double> legendre_values(double x, std::size_t degree) {
    std::vector<double> values(degree + 1, 1);
    for (std::size_t k = 1; k <= degree; ++k) {
        const auto n = static_cast<double>(k);
        values[k] = k == 1 ? x : ((2 * n - 1) * x * values[k - 1] - (n - 1) * values[k - 2]) / n;
    }
    return values;
}

/// The extremes of T_degree in rising order, -1 and 1 among them.
inline std::vector<double> chebyshev_points(std::size_t degree) {
    std::vector<double> points(degree + 1);
    for (std::size_t j = 0; j <= degree; ++j) {
        points[j] =
            -std::cos(std::numbers::pi * static_cast<double>(j) / static_cast<double>(degree));
    }
    return points;
}

struct Quadrature {
    std::vector<double> points;
    std::vector<double> weights;
};

/// Exact for polynomials of a degree below 2 count.
inline Quadrature gauss_legendre(std::size_t count) {
    constexpr int newton_steps = 6; // The start is good to two digits, and each step doubles them.
    const auto n = static_cast<double>(count);
    Quadrature rule;
    for (std::size_t j = 0; j < count; ++j) {
        double x = -std::cos(std::numbers::pi * (static_cast<double>(j) + 0.75) / (n + 0.5));
        double slope = 1;
        for (int step = 0; step < newton_steps; ++step) {
            const std::vector<double> p = legendre_values(x, count);
            slope = n * (p[count - 1] - x * p[count]) / (1 - x * x);
            x -= p[count] / slope;
        }
        rule.points.push_back(x);
        rule.weights.push_back(2 / ((1 - x * x) * slope * slope));
    }
    return rule;
}

/// The value of each Chebyshev series at x.
inline std::vector<double> chebyshev_sum(const Polynomials& series, double x) {
    const std::vector<double> t = chebyshev_values(x, series.degree());
    std::vector<double> y(series.dimension);
    for (std::size_t k = t.size(); k-- > 0;) {
        for (std::size_t i = 0; i < y.size(); ++i) {
            y[i] += series.at(k, i) * t[k];
        }
    }
    return y;
}

/// The least-squares series through rows of values at `chebyshev_points(m)`, where m > degree.
inline Polynomials chebyshev_fit(std::span<const double> values, std::size_t dimension,
                                 std::size_t degree) {
    const detail::ChebyshevTransform transform(values.size() / dimension - 1);
    Polynomials fit{Basis::chebyshev, dimension, std::vector<double>((degree + 1) * dimension)};
    for (std::size_t k = 0; k <= degree; ++k) {
        for (std::size_t i = 0; i < dimension; ++i) {
            fit.coefficients[k * dimension + i] = transform.coefficient(k, &values[i], dimension);
        }
    }
    return fit;
}

/// The derivative in time of a series of degree 1 or more, on an interval of this length.
inline Polynomials chebyshev_derivative(const Polynomials& series, double length) {
    const std::size_t n = series.dimension;
    std::vector<double> d((series.degree() + 2) * n);
    for (std::size_t k = series.degree(); k > 0; --k) {
        for (std::size_t i = 0; i < n; ++i) {
            const double sum =
                d[(k + 1) * n + i] + 4 * static_cast<double>(k) * series.at(k, i) / length;
            d[(k - 1) * n + i] = k == 1 ? sum / 2 : sum;
        }
    }
    d.resize(series.degree() * n);
    return {Basis::chebyshev, n, std::move(d)};
}

/// The series that starts from the interval's initial state and has the given derivative in time.
inline Polynomials chebyshev_integral(const Polynomials& slope, const Interval& interval) {
    const std::size_t n = slope.dimension;
    const std::size_t degree = slope.degree() + 1;
    std::vector<double> c((degree + 1) * n);
    for (std::size_t i = 0; i < n; ++i) {
        for (std::size_t k = degree; k > 0; --k) {
            const double below = (k == 1 ? 2 : 1) * slope.at(k - 1, i);
            const double above = k + 1 < degree ? slope.at(k + 1, i) : 0;
            c[k * n + i] = interval.length() * (below - above) / (4 * static_cast<double>(k));
            c[i] += k % 2 == 0 ? -c[k * n + i] : c[k * n + i];
        }
        c[i] += interval.initial[i];
    }
    return {Basis::chebyshev, n, std::move(c)};
}

/// Polynomials B_k(u), given by their recurrence u B_k = up(k) B_(k+1) + down(k) B_(k-1), B_0 = 1.
struct PolynomialFamily {
    double (*up)(double k);
    double (*down)(double k);
};

inline constexpr PolynomialFamily monomials{[](double) { return 1.0; }, [](double) { return 0.0; }};

/// The coefficients in `family` of a Chebyshev series on which u runs from `first` to `last`.
inline std::vector<double> chebyshev_to_family(const Polynomials& series,
                                               const PolynomialFamily& family, double first,
                                               double last) {
    // Clenshaw's recurrence, on polynomials. The change of basis cancels digits, hence long double.
    const std::size_t size = series.degree() + 1;
    const long double half = (static_cast<long double>(last) - first) / 2;
    const long double middle = first + half;
    std::vector<double> result(series.coefficients.size());
    for (std::size_t i = 0; i < series.dimension; ++i) {
        std::vector<long double> newer(size + 1);
        std::vector<long double> older(size + 1);
        for (std::size_t k = size; k-- > 0;) {
            for (std::size_t j = 0; j < size; ++j) {
                const auto index = static_cast<double>(j);
                const long double times_u = (j > 0 ? family.up(index - 1) * newer[j - 1] : 0) +
                                            family.down(index + 1) * newer[j + 1];
                older[j] = (k > 0 ? 2 : 1) * (times_u - middle * newer[j]) / half - older[j];
            }
            older[0] += series.at(k, i);
            std::swap(newer, older);
        }
        for (std::size_t k = 0; k < size; ++k) {
            result[k * series.dimension + i] = static_cast<double>(newer[k]);
        }
    }
    return result;
}

} // namespace episolve
