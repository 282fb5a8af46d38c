#include "numerics/sparse.hpp"

#include <Eigen/SparseLU>

#include <algorithm>
#include <numeric>
#include <utility>

namespace episolve {
namespace {

/// One long row, such as a conserved total, would fill the factors. So its terms are added up a few
/// at a time, in further unknowns whose equations have a right-hand side of zero.
SparseMatrix with_short_rows(SparseMatrix a) {
    constexpr std::size_t terms_at_a_time = 4;
    constexpr std::ptrdiff_t most_long_rows = 50;
    std::vector<std::size_t> lengths(a.size);
    for (const SparseMatrix::Entry& entry : a.entries) {
        ++lengths[entry.row];
    }
    const auto is_long = [](std::size_t length) { return length > most_rows_dense; };
    if (std::ranges::count_if(lengths, is_long) > most_long_rows) {
        return a;
    }
    // For each row, the one that takes its next terms, and how many it has given.
    std::vector<std::size_t> tails(a.size);
    std::iota(tails.begin(), tails.end(), 0);
    std::vector<std::size_t> given(a.size);
    std::vector<SparseMatrix::Entry> links;
    for (SparseMatrix::Entry& entry : a.entries) {
        std::size_t& tail = tails[entry.row];
        if (is_long(lengths[entry.row]) && ++given[entry.row] % terms_at_a_time == 0) {
            links.insert(links.end(), {{tail, a.size, 1}, {a.size, a.size, -1}});
            tail = a.size++;
        }
        entry.row = tail;
    }
    a.entries.insert(a.entries.end(), links.begin(), links.end());
    return a;
}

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
    const SparseMatrix extended = with_short_rows(a);
    const auto size = static_cast<int>(extended.size);
    std::vector<Eigen::Triplet<double>> triplets;
    triplets.reserve(extended.entries.size() + extended.size);
    for (const SparseMatrix::Entry& entry : extended.entries) {
        triplets.emplace_back(static_cast<int>(entry.row), static_cast<int>(entry.column),
                              entry.value);
    }
    // Eigen sizes its work space by the number of entries, and needs one in each column.
    for (int i = 0; i < size; ++i) {
        triplets.emplace_back(i, i, 0);
    }
    Eigen::SparseMatrix<double> compressed(size, size);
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
    if (!is_regular()) {
        return Vector::Zero(b.size());
    }
    Vector extended = Vector::Zero(sparse_->rows());
    extended.head(b.size()) = b;
    return Vector(sparse_->solve(extended)).head(b.size());
}

} // namespace episolve
