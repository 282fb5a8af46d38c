// Square matrices that are mostly zero, at a cost that follows their entries.
#pragma once

#include "base/components.hpp"
#include "numerics/linear.hpp"

#include <cstddef>
#include <memory>
#include <optional>
#include <vector>

namespace episolve {

struct SparseMatrix {
    struct Entry {
        std::size_t row = 0, column = 0;
        double value = 0;
    };

    std::size_t size = 0;
    /// In any order. Those in one place add up.
    std::vector<Entry> entries{};

    static SparseMatrix identity(std::size_t size);

    [[nodiscard]] Matrix dense() const;
    [[nodiscard]] SparseMatrix transposed() const;
    [[nodiscard]] SparseMatrix plus(double factor, const SparseMatrix& other) const;
    [[nodiscard]] Vector operator*(const Vector& x) const;
    /// The indices of each irreducible diagonal block. An entry that is zero joins nothing.
    [[nodiscard]] IndexLists blocks() const;
    /// The principal submatrix of each set of indices. No two sets share one.
    [[nodiscard]] std::vector<SparseMatrix> parts(const IndexLists& sets) const;
};

inline constexpr std::size_t most_rows_dense = 200;

/// Factorises a small matrix densely, so that it may be singular, and a large one by sparse LU.
class LinearSolver {
public:
    /// `tolerance` is as for Factorisation.
    explicit LinearSolver(const SparseMatrix& a, double tolerance = 1e-14);
    ~LinearSolver();
    LinearSolver(const LinearSolver&) = delete;
    LinearSolver& operator=(const LinearSolver&) = delete;

    [[nodiscard]] bool is_regular() const;
    /// If the matrix is singular: a least-squares solution, or for a large one, zero.
    [[nodiscard]] Vector solve(const Vector& b) const;

private:
    struct SparseFactors;
    std::size_t size_;
    std::optional<Factorisation> dense_;
    std::unique_ptr<SparseFactors> sparse_;
};

} // namespace episolve
