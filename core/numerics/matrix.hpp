// A plain dense matrix.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace episolve {

class DenseMatrix {
public:
    DenseMatrix() = default;
    DenseMatrix(std::size_t rows, std::size_t columns)
        : rows_(rows), columns_(columns), values_(rows * columns) {}

    [[nodiscard]] std::size_t rows() const { return rows_; }
    [[nodiscard]] std::size_t columns() const { return columns_; }
    double& operator()(std::size_t i, std::size_t j) { return values_[j * rows_ + i]; }
    double operator()(std::size_t i, std::size_t j) const { return values_[j * rows_ + i]; }
    /// Column by column.
    [[nodiscard]] std::span<const double> values() const { return values_; }
    [[nodiscard]] std::span<const double> column(std::size_t j) const {
        return values().subspan(j * rows_, rows_);
    }

    [[nodiscard]] DenseMatrix transposed() const;
    [[nodiscard]] DenseMatrix with_columns(std::span<const std::size_t> chosen) const;
    [[nodiscard]] std::vector<double> times(std::span<const double> x) const;

private:
    std::size_t rows_ = 0;
    std::size_t columns_ = 0;
    std::vector<double> values_;
};

double inner_product(std::span<const double> a, std::span<const double> b);

} // namespace episolve
