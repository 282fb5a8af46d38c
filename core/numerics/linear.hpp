// Eigen's decompositions, which stay behind this header because they are slow to compile.
#pragma once

#include "numerics/matrix.hpp"

#include <complex>
#include <cstddef>
#include <functional>
#include <memory>
#include <span>
#include <vector>

namespace episolve {

/// A rank-revealing QR factorisation. Columns are scaled alike first, so their units do not matter.
class Factorisation {
public:
    /// A column within `tolerance` of the span of the others counts as dependent.
    explicit Factorisation(const Matrix& a, double tolerance = 1e-14);
    ~Factorisation();
    Factorisation(const Factorisation&) = delete;
    Factorisation& operator=(const Factorisation&) = delete;

    [[nodiscard]] std::size_t rank() const { return static_cast<std::size_t>(rank_); }
    /// A least-squares solution, which is zero for the dependent columns.
    [[nodiscard]] Vector solve(Vector b) const;
    /// A basis in columns, in which entries that are mere rounding are exactly zero.
    [[nodiscard]] Matrix null_space() const;
    /// A generalised inverse of the transpose of a times a.
    [[nodiscard]] Matrix normal_inverse() const;

private:
    /// Solves with the triangular factor, and undoes the pivoting and the scaling.
    [[nodiscard]] Matrix back_substitute(Matrix x, double negligible = 0) const;

    struct Factors;
    std::unique_ptr<Factors> factors_;
    Vector norms_;
    Eigen::Index rank_ = 0;
    double tolerance_;
};

using Spectrum = std::vector<std::complex<double>>;

/// By falling real part, and then by falling imaginary part.
void sort_spectrum(Spectrum& values);
/// Sorted. Throws std::runtime_error if they cannot be found.
Spectrum eigenvalues_of(Matrix a);

/// Fills the residuals and their Jacobian at x, or returns false where there are none.
using ResidualFunction = std::function<bool(const Vector& x, Vector& residuals, Matrix& jacobian)>;

/// Eigen's port of MINPACK's Levenberg-Marquardt method, from x = 0 with a first step of at most 1.
/// It calls `function` until it can do no better, and the caller keeps the best point seen.
void levenberg_marquardt(const ResidualFunction& function, std::size_t unknowns,
                         std::size_t residuals, std::size_t evaluations);

} // namespace episolve
