#include "numerics/matrix.hpp"

#include <algorithm>
#include <numeric>

namespace episolve {

DenseMatrix DenseMatrix::transposed() const {
    DenseMatrix result(columns_, rows_);
    for (std::size_t j = 0; j < columns_; ++j) {
        for (std::size_t i = 0; i < rows_; ++i) {
            result(j, i) = (*this)(i, j);
        }
    }
    return result;
}

DenseMatrix DenseMatrix::with_columns(std::span<const std::size_t> chosen) const {
    DenseMatrix result(rows_, chosen.size());
    for (std::size_t j = 0; j < chosen.size(); ++j) {
        std::ranges::copy(column(chosen[j]), result.values_.data() + j * rows_);
    }
    return result;
}

std::vector<double> DenseMatrix::times(std::span<const double> x) const {
    std::vector<double> product(rows_);
    for (std::size_t j = 0; j < columns_; ++j) {
        for (std::size_t i = 0; i < rows_; ++i) {
            product[i] += (*this)(i, j) * x[j];
        }
    }
    return product;
}

double inner_product(std::span<const double> a, std::span<const double> b) {
    return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

} // namespace episolve
