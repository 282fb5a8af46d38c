// All that this folder asks of Eigen, which stays behind it because it is slow to compile.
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
    explicit Factorisation(const DenseMatrix& a, double tolerance = 1e-14);
    ~Factorisation();
    Factorisation(const Factorisation&) = delete;
    Factorisation& operator=(const Factorisation&) = delete;

    [[nodiscard]] std::size_t rank() const { return rank_; }
    /// A least-squares solution, which is zero for the dependent columns.
    [[nodiscard]] std::vector<double> solve(std::span<const double> b) const;
    /// A basis, in which entries that are mere rounding are exactly zero.
    [[nodiscard]] std::vector<std::vector<double>> null_space() const;
    /// A generalised inverse of the transpose of a times a.
    [[nodiscard]] DenseMatrix normal_inverse() const;

private:
    /// Solves with the triangular factor, and undoes the pivoting and the scaling.
    [[nodiscard]] std::vector<double> back_substitute(std::vector<double> x,
                                                      double negligible = 0) const;

    struct Factors;
    std::unique_ptr<Factors> factors_;
    std::vector<double> norms_;
    std::size_t rank_ = 0;
    double tolerance_;
};

using Spectrum = std::vector<std::complex<double>>;

/// By falling real part, and then by falling imaginary part.
void sort_spectrum(Spectrum& values);
/// Sorted. Throws std::runtime_error if they cannot be found.
Spectrum eigenvalues_of(DenseMatrix a);

/// Fills the residuals and their Jacobian at x, or returns false where there are none.
using ResidualFunction = std::function<bool(std::span<const double> x,
                                            std::vector<double>& residuals, DenseMatrix& jacobian)>;

/// Eigen's port of MINPACK's Levenberg-Marquardt method, from x = 0 with a first step of at most 1.
/// It calls `function` until it can do no better, and the caller keeps the best point seen.
void levenberg_marquardt(const ResidualFunction& function, std::size_t unknowns,
                         std::size_t residuals, std::size_t evaluations);

} // namespace episolve
