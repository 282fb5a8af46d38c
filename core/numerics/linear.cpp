#include "numerics/linear.hpp"

#include "numerics/norms.hpp"

#include <Eigen/Eigenvalues>
#include <Eigen/QR>
#include <unsupported/Eigen/NonLinearOptimization>

#include <cmath>
#include <stdexcept>

namespace episolve {
namespace {

Eigen::MatrixXd to_eigen(const DenseMatrix& a) {
    Eigen::MatrixXd result(a.rows(), a.columns());
    std::ranges::copy(a.values(), result.data());
    return result;
}

// Hosts and vectors, or cells and virus, differ in size by many orders. Scaling rows against
// columns by powers of two keeps the eigenvalues and stops that from costing digits.
void balance(DenseMatrix& a) {
    for (bool changed = true; changed;) {
        changed = false;
        for (std::size_t i = 0; i < a.rows(); ++i) {
            double row = 0;
            double column = 0;
            for (std::size_t j = 0; j < a.rows(); ++j) {
                row += j == i ? 0 : std::abs(a(i, j));
                column += j == i ? 0 : std::abs(a(j, i));
            }
            const double factor = std::exp2(std::round(std::log2(row / column) / 2));
            if (std::isnormal(factor) && column * factor + row / factor < 0.9 * (row + column)) {
                for (std::size_t j = 0; j < a.rows(); ++j) {
                    a(i, j) /= factor;
                    a(j, i) *= factor;
                }
                changed = true;
            }
        }
    }
}

/// The form that Eigen's optimiser asks for.
class MarquardtFunctor {
public:
    MarquardtFunctor(const ResidualFunction& function, std::size_t count)
        : function_(function), count_(count) {}

    [[nodiscard]] int values() const { return static_cast<int>(count_); }

    int operator()(const Eigen::VectorXd& x, Eigen::VectorXd& residuals) {
        const std::span<const double> point(x.data(), static_cast<std::size_t>(x.size()));
        if (!are_finite(point)) {
            return -1;
        }
        if (function_(point, residuals_, jacobian_)) {
            std::ranges::copy(residuals_, residuals.data());
        } else {
            std::fill_n(residuals.data(), count_, rejected);
        }
        return 0;
    }

    /// MINPACK asks for the Jacobian only at the point that it evaluated last.
    int df(const Eigen::VectorXd& /*x*/, Eigen::MatrixXd& jacobian) const {
        std::ranges::copy(jacobian_.values(), jacobian.data());
        return 0;
    }

private:
    /// Makes the step fail, so that the trust region shrinks.
    static constexpr double rejected = 1e150;

    const ResidualFunction& function_;
    std::size_t count_;
    std::vector<double> residuals_;
    DenseMatrix jacobian_;
};

} // namespace

struct Factorisation::Factors {
    Eigen::ColPivHouseholderQR<Eigen::MatrixXd> qr;

    [[nodiscard]] double entry(std::size_t i, std::size_t j) const {
        return qr.matrixQR().data()[j * static_cast<std::size_t>(qr.rows()) + i];
    }
    [[nodiscard]] std::size_t column_at(std::size_t position) const {
        return static_cast<std::size_t>(qr.colsPermutation().indices().data()[position]);
    }
};

Factorisation::Factorisation(const DenseMatrix& a, double tolerance)
    : factors_(std::make_unique<Factors>()), norms_(a.columns()), tolerance_(tolerance) {
    if (a.columns() == 0) {
        return;
    }
    DenseMatrix scaled = a;
    for (std::size_t j = 0; j < a.columns(); ++j) {
        const double largest = max_norm(a.column(j));
        norms_[j] = largest > 0 ? largest : 1;
        for (std::size_t i = 0; i < a.rows(); ++i) {
            scaled(i, j) /= norms_[j];
        }
    }
    factors_->qr.compute(to_eigen(scaled));
    const double negligible = tolerance * std::abs(factors_->entry(0, 0));
    while (rank_ < std::min(a.rows(), a.columns()) &&
           std::abs(factors_->entry(rank_, rank_)) > negligible) {
        ++rank_;
    }
}

Factorisation::~Factorisation() = default;

std::vector<double> Factorisation::back_substitute(std::vector<double> x, double negligible) const {
    std::vector<double> result(norms_.size());
    for (std::size_t j = rank_; j-- > 0;) {
        x[j] /= factors_->entry(j, j);
        for (std::size_t i = 0; i < j; ++i) {
            x[i] -= factors_->entry(i, j) * x[j];
        }
        const std::size_t column = factors_->column_at(j);
        result[column] = std::abs(x[j]) <= negligible ? 0 : x[j] / norms_[column];
    }
    return result;
}

std::vector<double> Factorisation::solve(std::span<const double> b) const {
    if (rank_ == 0) {
        return std::vector<double>(norms_.size());
    }
    Eigen::VectorXd rotated(b.size());
    std::ranges::copy(b, rotated.data());
    rotated.applyOnTheLeft(factors_->qr.householderQ().adjoint());
    return back_substitute({rotated.data(), rotated.data() + rank_});
}

std::vector<std::vector<double>> Factorisation::null_space() const {
    std::vector<std::vector<double>> basis;
    for (std::size_t k = rank_; k < norms_.size(); ++k) {
        std::vector<double> top(rank_);
        for (std::size_t i = 0; i < rank_; ++i) {
            top[i] = -factors_->entry(i, k);
        }
        basis.push_back(back_substitute(std::move(top), 100 * tolerance_));
        const std::size_t column = factors_->column_at(k);
        basis.back()[column] = 1 / norms_[column];
    }
    return basis;
}

DenseMatrix Factorisation::normal_inverse() const {
    DenseMatrix inverse(norms_.size(), norms_.size());
    for (std::size_t k = 0; k < rank_; ++k) {
        std::vector<double> unit(rank_);
        unit[k] = 1;
        const std::vector<double> x = back_substitute(std::move(unit));
        for (std::size_t j = 0; j < x.size(); ++j) {
            for (std::size_t i = 0; i < x.size(); ++i) {
                inverse(i, j) += x[i] * x[j];
            }
        }
    }
    return inverse;
}

void sort_spectrum(Spectrum& values) {
    std::ranges::sort(values, [](std::complex<double> a, std::complex<double> b) {
        return a.real() != b.real() ? a.real() > b.real() : a.imag() > b.imag();
    });
}

Spectrum eigenvalues_of(DenseMatrix a) {
    if (max_norm(a.values()) == 0 && are_finite(a.values())) {
        return Spectrum(a.rows());
    }
    balance(a);
    Eigen::RealSchur<Eigen::MatrixXd> schur;
    if (!are_finite(a.values()) || schur.compute(to_eigen(a), false).info() != Eigen::Success) {
        throw std::runtime_error("the eigenvalues of the Jacobian could not be found");
    }
    // EigenSolver would add only eigenvectors, and much time to compile.
    const Eigen::MatrixXd& t = schur.matrixT();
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
    Eigen::VectorXd x = Eigen::VectorXd::Zero(static_cast<Eigen::Index>(unknowns));
    optimiser.minimize(x);
}

} // namespace episolve
