// Eigen's dense types, and views between them and spans.
#pragma once

#include <Eigen/Core>

#include <cstddef>
#include <span>
#include <vector>

namespace episolve {

using Matrix = Eigen::MatrixXd;
using Vector = Eigen::VectorXd;

inline Eigen::Map<const Vector> as_vector(std::span<const double> values) {
    return {values.data(), static_cast<Eigen::Index>(values.size())};
}

/// Of a matrix, column by column, or of a vector or one column.
template <class Dense> std::span<const double> as_span(const Dense& dense) {
    return {dense.data(), static_cast<std::size_t>(dense.size())};
}

inline Matrix zero_matrix(std::size_t rows, std::size_t columns) {
    return Matrix::Zero(static_cast<Eigen::Index>(rows), static_cast<Eigen::Index>(columns));
}

inline Matrix columns_of(const Matrix& a, std::span<const std::size_t> chosen) {
    return a(Eigen::all, std::vector<std::size_t>(chosen.begin(), chosen.end()));
}

} // namespace episolve
