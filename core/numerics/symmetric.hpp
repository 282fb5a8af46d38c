// Powers of symmetric matrices, such as the root of a covariance.
#pragma once

#include "numerics/matrix.hpp"

namespace episolve {

/// `a` is symmetric. Negative eigenvalues count as zero, and a negative power needs them positive.
Matrix symmetric_power(const Matrix& a, double power);

/// A matrix that, times its transpose, gives the covariance. The variances may differ by any
/// factor, and may be zero.
Matrix covariance_root(const Matrix& covariance);

} // namespace episolve
