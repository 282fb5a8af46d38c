#include "numerics/sparse.hpp"

#include <Eigen/SparseLU>

#include <utility>

namespace episolve {
namespace {

constexpr std::size_t most_rows_dense = 200;

} // namespace

SparseMatrix SparseMatrix::identity(std::size_t size) {
    SparseMatrix a{size};
    for (std::size_t i = 0; i < size; ++i) {
        a.entries.push_back({i, i, 1});
    }
    return a;
}

Matrix SparseMatrix::dense() const {
    Matrix a = zero_matrix(size, size);
    for (const Entry& entry : entries) {
        a(entry.row, entry.column) += entry.value;
    }
    return a;
}

SparseMatrix SparseMatrix::transposed() const {
    SparseMatrix a = *this;
    for (Entry& entry : a.entries) {
        std::swap(entry.row, entry.column);
    }
    return a;
}

SparseMatrix SparseMatrix::plus(double factor, const SparseMatrix& other) const {
    SparseMatrix sum = *this;
    for (const Entry& entry : other.entries) {
        sum.entries.push_back({entry.row, entry.column, factor * entry.value});
    }
    return sum;
}

Vector SparseMatrix::operator*(const Vector& x) const {
    Vector product = Vector::Zero(x.size());
    for (const Entry& entry : entries) {
        product[entry.row] += entry.value * x[entry.column];
    }
    return product;
}

IndexLists SparseMatrix::blocks() const {
    IndexLists pattern(size);
    for (const Entry& entry : entries) {
        if (entry.value != 0) {
            pattern[entry.row].push_back(entry.column);
        }
    }
    return strong_components(pattern);
}

std::vector<SparseMatrix> SparseMatrix::parts(const IndexLists& sets) const {
    std::vector<SparseMatrix> result(sets.size());
    std::vector<std::size_t> set_of(size, sets.size());
    std::vector<std::size_t> position(size);
    for (std::size_t k = 0; k < sets.size(); ++k) {
        for (const std::size_t index : sets[k]) {
            set_of[index] = k;
            position[index] = result[k].size++;
        }
    }
    for (const Entry& entry : entries) {
        const std::size_t k = set_of[entry.row];
        if (k < sets.size() && k == set_of[entry.column]) {
            result[k].entries.push_back({position[entry.row], position[entry.column], entry.value});
        }
    }
    return result;
}

struct LinearSolver::SparseFactors : Eigen::SparseLU<Eigen::SparseMatrix<double>> {};

LinearSolver::LinearSolver(const SparseMatrix& a, double tolerance) : size_(a.size) {
    if (size_ <= most_rows_dense) {
        dense_.emplace(a.dense(), tolerance);
        return;
    }
    std::vector<Eigen::Triplet<double>> triplets;
    triplets.reserve(a.entries.size() + size_);
    for (const SparseMatrix::Entry& entry : a.entries) {
        triplets.emplace_back(static_cast<int>(entry.row), static_cast<int>(entry.column),
                              entry.value);
    }
    // Eigen sizes its work space by the number of entries, and needs one in each column.
    for (int i = 0; i < static_cast<int>(size_); ++i) {
        triplets.emplace_back(i, i, 0);
    }
    Eigen::SparseMatrix<double> compressed(static_cast<Eigen::Index>(size_),
                                           static_cast<Eigen::Index>(size_));
    compressed.setFromTriplets(triplets.begin(), triplets.end());
    sparse_ = std::make_unique<SparseFactors>();
    sparse_->compute(compressed);
}

LinearSolver::~LinearSolver() = default;

bool LinearSolver::is_regular() const {
    return dense_ ? dense_->rank() == size_ : sparse_->info() == Eigen::Success;
}

Vector LinearSolver::solve(const Vector& b) const {
    if (dense_) {
        return dense_->solve(b);
    }
    return is_regular() ? Vector(sparse_->solve(b)) : Vector(Vector::Zero(b.size()));
}

} // namespace episolve
