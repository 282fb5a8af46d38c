// A quotient of polynomials: found from a series, and turned back into series that converge.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

namespace pade {

/// Coefficients rise in power, and the denominator's first is 1.
struct Rational {
    std::vector<double> numerator, denominator;

    /// How far from x the Taylor series of degree `exact_degree()` is right to rounding.
    [[nodiscard]] double reach(double x) const;
    [[nodiscard]] std::size_t exact_degree() const;
    /// The Taylor series about x, in powers of the share of `length` that has been covered.
    [[nodiscard]] std::vector<double> series(double x, double length, std::size_t degree) const;
    /// The first zero of the denominator from 0 to `length`.
    [[nodiscard]] std::optional<double> first_pole(double length) const;
    /// Removes each pole up to `length` that a zero meets to within rounding: a Froissart doublet.
    void cancel_common_zeros(double length);
};

/// The approximant of a series whose degree is the sum of the two. Where the series does not
/// determine it, a quotient of lower degrees fits as well, and that one is given, padded with
/// zeros.
Rational approximant(std::span<const double> series, std::size_t numerator_degree,
                     std::size_t denominator_degree);

} // namespace pade
