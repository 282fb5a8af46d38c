// The matrix I - gamma J of Newton's iteration.
#pragma once

#include <episolve/problem.hpp>
#include <episolve/sparse_lu.hpp>

#include <algorithm>
#include <cmath>
#include <vector>

namespace bdf {

class NewtonMatrix {
public:
    explicit NewtonMatrix(const episolve::Problem& problem)
        : problem_(problem), sparse_(problem.sparse_jacobian()), pattern_(find_pattern()),
          entries_(pattern_.columns.size()), damping_(problem.dimension()), lu_(pattern_) {}
    NewtonMatrix(const NewtonMatrix&) = delete;
    NewtonMatrix& operator=(const NewtonMatrix&) = delete;

    void update_jacobian(double t, const double* y) {
        const bool finite = sparse_ != nullptr
                                ? sparse_->values(sparse_->host, t, y, entries_.data()) == 0
                                : problem_.jacobian(t, y, entries_.data());
        if (!finite) {
            // Newton's iteration needs only a rough matrix, and a root's slope at zero is infinite.
            std::ranges::replace_if(
                entries_, [](double x) { return !std::isfinite(x); }, 0.0);
        }
        for (std::size_t i = 0; i < damping_.size(); ++i) {
            for (std::size_t k = pattern_.row_starts[i]; k < pattern_.row_starts[i + 1]; ++k) {
                damping_[i] = pattern_.columns[k] == i ? std::abs(entries_[k]) : damping_[i];
            }
        }
    }
    /// False if the matrix is singular.
    bool factor(double gamma) { return lu_.factor(gamma, entries_); }
    void solve(const double* b, double* x) { lu_.solve(b, x); }

    /// The size of the Jacobian's diagonal: how fast each state forgets a disturbance.
    [[nodiscard]] const std::vector<double>& damping() const { return damping_; }

private:
    /// Any entry of an opaque model's Jacobian may be nonzero.
    episolve::SparsePattern find_pattern() {
        const auto n = static_cast<std::uint32_t>(problem_.dimension());
        if (sparse_ != nullptr) {
            return {{sparse_->row_starts, n + 1}, {sparse_->columns, sparse_->entry_count}};
        }
        if (n > most_dense_states) {
            throw episolve::Failure(problem_.from(), "bdf takes at most 10,000 states of an opaque "
                                                     "model, whose Jacobian is dense");
        }
        for (std::uint32_t i = 0; i <= n; ++i) {
            dense_starts_.push_back(i * n);
        }
        for (std::uint32_t k = 0; k < n * n; ++k) {
            dense_columns_.push_back(k % n);
        }
        return {dense_starts_, dense_columns_};
    }

    static constexpr std::uint32_t most_dense_states = 10'000;

    const episolve::Problem& problem_;
    const episolve_sparse_jacobian* sparse_;
    std::vector<std::uint32_t> dense_starts_, dense_columns_;
    episolve::SparsePattern pattern_;
    std::vector<double> entries_, damping_;
    episolve::SparseLu lu_;
};

} // namespace bdf
