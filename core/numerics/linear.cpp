#include "numerics/linear.hpp"

#include "numerics/norms.hpp"

#include <Eigen/Eigenvalues>
#include <Eigen/QR>
#include <unsupported/Eigen/NonLinearOptimization>

#include <cmath>
#include <stdexcept>
#include <utility>

namespace episolve {
namespace {

// Hosts and vectors, or cells and virus, differ in size by many orders. Scaling rows against
// columns by powers of two keeps the eigenvalues and stops that from costing digits.
void balance(Matrix& a) {
    for (bool changed = true; changed;) {
        changed = false;
        for (Eigen::Index i = 0; i < a.rows(); ++i) {
            const double diagonal = std::exchange(a(i, i), 0);
            const double row = a.row(i).lpNorm<1>();
            const double column = a.col(i).lpNorm<1>();
            const double factor = std::exp2(std::round(std::log2(row / column) / 2));
            if (std::isnormal(factor) && column * factor + row / factor < 0.9 * (row + column)) {
                a.row(i) /= factor;
                a.col(i) *= factor;
                changed = true;
            }
            a(i, i) = diagonal;
        }
    }
}

/// The form that Eigen's optimiser asks for.
class MarquardtFunctor {
public:
    MarquardtFunctor(const ResidualFunction& function, std::size_t count)
        : function_(function), count_(count) {}

    [[nodiscard]] int values() const { return static_cast<int>(count_); }

    int operator()(const Vector& x, Vector& residuals) {
        if (!are_finite(as_span(x))) {
            return -1;
        }
        if (!function_(x, residuals, jacobian_)) {
            residuals.setConstant(rejected);
        }
        return 0;
    }

    /// MINPACK asks for the Jacobian only at the point that it evaluated last.
    int df(const Vector& /*x*/, Matrix& jacobian) const {
        jacobian = jacobian_;
        return 0;
    }

private:
    /// Makes the step fail, so that the trust region shrinks.
    static constexpr double rejected = 1e150;

    const ResidualFunction& function_;
    std::size_t count_;
    Matrix jacobian_;
};

} // namespace

struct Factorisation::Factors : Eigen::ColPivHouseholderQR<Matrix> {};

Factorisation::Factorisation(const Matrix& a, double tolerance)
    : factors_(std::make_unique<Factors>()), norms_(a.cols()), tolerance_(tolerance) {
    if (a.cols() == 0) {
        return;
    }
    Matrix scaled = a;
    for (Eigen::Index j = 0; j < a.cols(); ++j) {
        const double largest = max_norm(as_span(a.col(j)));
        norms_[j] = largest > 0 ? largest : 1;
        scaled.col(j) /= norms_[j];
    }
    const Matrix& r = factors_->compute(scaled).matrixQR();
    while (rank_ < r.diagonalSize() && std::abs(r(rank_, rank_)) > tolerance * std::abs(r(0, 0))) {
        ++rank_;
    }
}

Factorisation::~Factorisation() = default;

Matrix Factorisation::back_substitute(Matrix x, double negligible) const {
    Matrix result = Matrix::Zero(norms_.size(), x.cols());
    for (Eigen::Index k = 0; rank_ > 0 && k < x.cols(); ++k) {
        factors_->matrixQR()
            .topLeftCorner(rank_, rank_)
            .triangularView<Eigen::Upper>()
            .solveInPlace(x.col(k));
        for (Eigen::Index j = 0; j < rank_; ++j) {
            const Eigen::Index column = factors_->colsPermutation().indices()[j];
            result(column, k) = std::abs(x(j, k)) <= negligible ? 0 : x(j, k) / norms_[column];
        }
    }
    return result;
}

Vector Factorisation::solve(Vector b) const {
    if (rank_ > 0) {
        b.applyOnTheLeft(factors_->householderQ().adjoint());
    }
    return back_substitute(b.head(rank_));
}

Matrix Factorisation::null_space() const {
    const Eigen::Index nullity = norms_.size() - rank_;
    if (nullity == 0) {
        return {};
    }
    Matrix basis =
        back_substitute(-factors_->matrixQR().topRightCorner(rank_, nullity), 100 * tolerance_);
    for (Eigen::Index k = 0; k < nullity; ++k) {
        const Eigen::Index column = factors_->colsPermutation().indices()[rank_ + k];
        basis(column, k) = 1 / norms_[column];
    }
    return basis;
}

Matrix Factorisation::normal_inverse() const {
    const Matrix root = back_substitute(Matrix::Identity(rank_, rank_));
    return root.lazyProduct(root.transpose());
}

void sort_spectrum(Spectrum& values) {
    std::ranges::sort(values, [](std::complex<double> a, std::complex<double> b) {
        return a.real() != b.real() ? a.real() > b.real() : a.imag() > b.imag();
    });
}

Spectrum eigenvalues_of(Matrix a) {
    if (max_norm(as_span(a)) == 0 && are_finite(as_span(a))) {
        return Spectrum(a.rows());
    }
    balance(a);
    Eigen::RealSchur<Matrix> schur;
    if (!are_finite(as_span(a)) || schur.compute(a, false).info() != Eigen::Success) {
        throw std::runtime_error("the eigenvalues of the Jacobian could not be found");
    }
    // EigenSolver would add only eigenvectors, and much time to compile.
    const Matrix& t = schur.matrixT();
    Spectrum values;
    for (Eigen::Index i = 0; i < t.rows(); ++i) {
        if (i + 1 == t.rows() || t(i + 1, i) == 0) {
            values.emplace_back(t(i, i));
            continue;
        }
        const double half_gap = (t(i, i) - t(i + 1, i + 1)) / 2;
        const std::complex<double> root =
            std::sqrt(std::complex<double>(half_gap * half_gap + t(i, i + 1) * t(i + 1, i)));
        values.push_back(t(i, i) - half_gap + root);
        values.push_back(t(i, i) - half_gap - root);
        ++i;
    }
    sort_spectrum(values);
    return values;
}

void levenberg_marquardt(const ResidualFunction& function, std::size_t unknowns,
                         std::size_t residuals, std::size_t evaluations) {
    MarquardtFunctor functor(function, residuals);
    Eigen::LevenbergMarquardt<MarquardtFunctor> optimiser(functor);
    optimiser.parameters.factor = 1;
    optimiser.parameters.ftol = 1e-15;
    optimiser.parameters.xtol = 1e-11;
    optimiser.parameters.maxfev = static_cast<Eigen::Index>(evaluations);
    optimiser.useExternalScaling = true;
    optimiser.diag.setOnes(static_cast<Eigen::Index>(unknowns));
    Vector x = Vector::Zero(static_cast<Eigen::Index>(unknowns));
    optimiser.minimize(x);
}

} // namespace episolve
