#include "numerics/symmetric.hpp"

#include <Eigen/Eigenvalues>

#include <algorithm>
#include <cmath>

namespace episolve {

Matrix symmetric_power(const Matrix& a, double power) {
    const Eigen::SelfAdjointEigenSolver<Matrix> spectrum(a);
    Matrix scaled = spectrum.eigenvectors();
    for (Eigen::Index j = 0; j < a.cols(); ++j) {
        scaled.col(j) *= std::pow(std::max(spectrum.eigenvalues()[j], 0.0), power);
    }
    return scaled.lazyProduct(spectrum.eigenvectors().transpose());
}

Matrix covariance_root(const Matrix& covariance) {
    const Vector sds = covariance.diagonal().cwiseSqrt();
    const Vector inverses = sds.unaryExpr([](double sd) { return sd > 0 ? 1 / sd : 0; });
    return sds.asDiagonal() *
           symmetric_power(inverses.asDiagonal() * covariance * inverses.asDiagonal(), 0.5);
}

} // namespace episolve
