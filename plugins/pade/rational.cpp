#include "rational.hpp"

#include <Eigen/LU>

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

namespace pade {
namespace {

constexpr double negligible = 1e-14;

/// The polynomial in powers of its variable less x. Near a zero that cancels digits, hence long
/// double.
std::vector<long double> shifted(const std::vector<double>& polynomial, double x) {
    std::vector<long double> c(polynomial.begin(), polynomial.end());
    for (std::size_t done = 0; done + 1 < c.size(); ++done) {
        for (std::size_t k = c.size() - 1; k-- > done;) {
            c[k] += x * c[k + 1];
        }
    }
    return c;
}

/// Divides by (variable - x), from the highest power down, which is stable for the smallest zero.
/// Returns the remainder, as a share of the terms that it was summed from.
double deflate(std::vector<double>& polynomial, double x) {
    double carried = 0;
    double size = 0;
    for (std::size_t k = polynomial.size(); k-- > 0;) {
        size = size * x + std::abs(polynomial[k]);
        carried = carried * x + std::exchange(polynomial[k], carried);
    }
    return std::abs(carried) / size;
}

/// The exponent of the power of two that, as the unit of time, makes the later half of the terms
/// as large as the earlier. Only then does a rank mean the same in any unit.
int levelling_exponent(std::span<const double> c) {
    constexpr double infinity = std::numeric_limits<double>::infinity();
    const std::size_t half = (c.size() - 1) / 2;
    double exponent = infinity;
    for (std::size_t late = half + 1; late < c.size(); ++late) {
        double level = -infinity;
        for (std::size_t early = 1; early <= half && c[late] != 0; ++early) {
            level = std::max(level, (std::log2(std::abs(c[early])) - std::log2(std::abs(c[late]))) /
                                        static_cast<double>(late - early));
        }
        exponent = std::isfinite(level) ? std::min(exponent, level) : exponent;
    }
    return std::isfinite(exponent) ? static_cast<int>(std::lround(exponent)) : 0;
}

/// A denominator q, to within a factor, for which q times the series lacks the powers from l + 1
/// to l + m. Both degrees fall until there is only one (Gonnet, Guettel and Trefethen, 2013).
Eigen::VectorXd least_denominator(const Eigen::VectorXd& c, Eigen::Index& l, Eigen::Index m) {
    while (m > 0) {
        Eigen::MatrixXd conditions(m, m + 1);
        for (Eigen::Index row = 0; row < m; ++row) {
            for (Eigen::Index j = 0; j <= m; ++j) {
                conditions(row, j) = l + 1 + row >= j ? c[l + 1 + row - j] : 0;
            }
        }
        Eigen::FullPivLU<Eigen::MatrixXd> lu(conditions);
        lu.setThreshold(negligible);
        if (lu.rank() == m) {
            return Eigen::MatrixXd(lu.kernel()).col(0);
        }
        l = std::max<Eigen::Index>(0, l - (m - lu.rank()));
        m = lu.rank();
    }
    return Eigen::VectorXd::Ones(1);
}

} // namespace

Rational approximant(std::span<const double> series, std::size_t numerator_degree,
                     std::size_t denominator_degree) {
    const int unit = levelling_exponent(series);
    Eigen::VectorXd c(series.size());
    for (int k = 0; k < c.size(); ++k) {
        c[k] = std::ldexp(series[static_cast<std::size_t>(k)], unit * k);
    }
    auto l = static_cast<Eigen::Index>(numerator_degree);
    const Eigen::VectorXd q =
        least_denominator(c, l, static_cast<Eigen::Index>(denominator_degree));
    // A power of the variable that divides the denominator divides the numerator too.
    Eigen::Index common = 0;
    while (std::abs(q[common]) < negligible * q.cwiseAbs().maxCoeff()) {
        ++common;
    }
    Rational found{std::vector<double>(numerator_degree + 1),
                   std::vector<double>(denominator_degree + 1)};
    for (std::size_t j = 0; j < static_cast<std::size_t>(q.size() - common); ++j) {
        const double level = q[common + static_cast<Eigen::Index>(j)] / q[common];
        found.denominator[j] = std::ldexp(level, -unit * static_cast<int>(j));
    }
    for (std::size_t k = 0; k <= static_cast<std::size_t>(std::max<Eigen::Index>(l - common, 0));
         ++k) {
        for (std::size_t j = 0; j <= std::min(k, denominator_degree); ++j) {
            found.numerator[k] += found.denominator[j] * series[k - j];
        }
    }
    return found;
}

// Within a radius r at which each term q_k r^k is at most q_0 / 3^k, the denominator keeps half of
// its size. At a quarter of that radius, the terms of the quotient fall fourfold each.
double Rational::reach(double x) const {
    const std::vector<long double> q = shifted(denominator, x);
    double radius = std::numeric_limits<double>::infinity();
    for (std::size_t k = 1; k < q.size(); ++k) {
        if (q[k] != 0) {
            const long double root = std::pow(std::abs(q[0] / q[k]), 1.0L / k);
            radius = std::min(radius, static_cast<double>(root) / 3);
        }
    }
    return radius / 4;
}

std::size_t Rational::exact_degree() const { return numerator.size() + 26; }

std::vector<double> Rational::series(double x, double length, std::size_t degree) const {
    std::vector<long double> c = shifted(numerator, x);
    const std::vector<long double> q = shifted(denominator, x);
    c.resize(degree + 1);
    std::vector<double> terms(degree + 1);
    long double scale = 1;
    for (std::size_t k = 0; k <= degree; ++k, scale *= length) {
        for (std::size_t j = 1; j <= std::min(k, q.size() - 1); ++j) {
            c[k] -= q[j] * c[k - j];
        }
        c[k] /= q[0];
        terms[k] = static_cast<double>(c[k] * scale);
    }
    return terms;
}

// Steps of `reach` cannot pass a zero, even a double one, and close in on it geometrically.
std::optional<double> Rational::first_pole(double length) const {
    for (double x = 0;; x = std::min(length, x + reach(x))) {
        long double value = 0;
        long double size = 0;
        for (std::size_t k = denominator.size(); k-- > 0;) {
            value = value * x + denominator[k];
            size = size * x + std::abs(denominator[k]);
        }
        if (!(value > 1e-12 * size)) {
            return x;
        }
        if (x == length) {
            return std::nullopt;
        }
    }
}

void Rational::cancel_common_zeros(double length) {
    while (std::optional<double> pole = first_pole(length)) {
        const std::vector<long double> near = shifted(denominator, *pole);
        if (near.size() < 2 || near[1] == 0) {
            return;
        }
        const auto x = static_cast<double>(*pole - near[0] / near[1]);
        Rational reduced = *this;
        if (!(deflate(reduced.numerator, x) < negligible &&
              deflate(reduced.denominator, x) < negligible)) {
            return;
        }
        const double scale = reduced.denominator[0];
        for (std::vector<double>* polynomial : {&reduced.numerator, &reduced.denominator}) {
            for (double& coefficient : *polynomial) {
                coefficient = coefficient / scale + 0.0;
            }
        }
        *this = std::move(reduced);
    }
}

} // namespace pade
