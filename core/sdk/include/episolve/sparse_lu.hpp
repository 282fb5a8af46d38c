// LU factors of matrices that share one pattern of nonzeros. Needs Eigen.
#pragma once

#include <Eigen/OrderingMethods>

#include <cmath>
#include <cstdint>
#include <functional>
#include <queue>
#include <span>
#include <vector>

namespace episolve {

/// Compressed rows. The arrays must outlive whatever is given them.
struct SparsePattern {
    std::span<const std::uint32_t> row_starts, columns;
};

/// Factors I - gamma J. The pivots are the diagonal's entries, in an order that keeps the factors
/// sparse, so the pattern is analysed just once. That choice does not depend on the states' scales,
/// which keeps the rounding of a large state out of a tiny one. A pivot that vanishes is cured by
/// a shorter step, which brings the matrix nearer to I.
class SparseLu {
public:
    explicit SparseLu(SparsePattern jacobian);

    /// `entries` are J's, in its pattern. False if a pivot is zero or not finite.
    bool factor(double gamma, std::span<const double> entries);
    /// `x` may be `b`.
    void solve(const double* b, double* x);

private:
    static std::vector<std::uint32_t> elimination_order(SparsePattern pattern);
    void find_fill();

    SparsePattern jacobian_;
    /// The states in the order of their elimination, and each one's place in it.
    std::vector<std::uint32_t> order_, places_;
    /// Both factors in compressed rows, in that order. The diagonal holds the pivots' reciprocals.
    std::vector<std::size_t> row_starts_, diagonals_;
    std::vector<std::uint32_t> columns_;
    std::vector<double> values_, work_;
};

// By approximate minimum degree (Amestoy, Davis and Duff, 1996).
inline std::vector<std::uint32_t> SparseLu::elimination_order(SparsePattern pattern) {
    const auto n = static_cast<int>(pattern.row_starts.size() - 1);
    std::vector<Eigen::Triplet<float>> entries;
    for (int i = 0; i < n; ++i) {
        entries.emplace_back(i, i, 1);
        for (std::size_t k = pattern.row_starts[i]; k < pattern.row_starts[i + 1]; ++k) {
            entries.emplace_back(i, pattern.columns[k], 1);
            entries.emplace_back(pattern.columns[k], i, 1);
        }
    }
    Eigen::SparseMatrix<float> symmetric(n, n);
    symmetric.setFromTriplets(entries.begin(), entries.end());
    Eigen::PermutationMatrix<Eigen::Dynamic> order;
    Eigen::AMDOrdering<int>()(symmetric.selfadjointView<Eigen::Lower>(), order);
    return {order.indices().begin(), order.indices().end()};
}

inline SparseLu::SparseLu(SparsePattern jacobian)
    : jacobian_(jacobian), order_(elimination_order(jacobian)), places_(order_.size()),
      work_(order_.size()) {
    for (std::uint32_t i = 0; i < order_.size(); ++i) {
        places_[order_[i]] = i;
    }
    find_fill();
    values_.resize(columns_.size());
}

// Eliminating column j from a row brings in the columns that row j has beyond its diagonal.
inline void SparseLu::find_fill() {
    const auto n = static_cast<std::uint32_t>(order_.size());
    std::vector<std::uint32_t> last_row_with(n, n);
    std::priority_queue<std::uint32_t, std::vector<std::uint32_t>, std::greater<>> pending;
    row_starts_.push_back(0);
    for (std::uint32_t i = 0; i < n; ++i) {
        const auto include = [&](std::uint32_t column) {
            if (last_row_with[column] != i) {
                last_row_with[column] = i;
                pending.push(column);
            }
        };
        include(i);
        const std::uint32_t state = order_[i];
        for (std::size_t k = jacobian_.row_starts[state]; k < jacobian_.row_starts[state + 1];
             ++k) {
            include(places_[jacobian_.columns[k]]);
        }
        while (!pending.empty()) {
            const std::uint32_t j = pending.top();
            pending.pop();
            if (j == i) {
                diagonals_.push_back(columns_.size());
            } else if (j < i) {
                for (std::size_t k = diagonals_[j] + 1; k < row_starts_[j + 1]; ++k) {
                    include(columns_[k]);
                }
            }
            columns_.push_back(j);
        }
        row_starts_.push_back(columns_.size());
    }
}

inline bool SparseLu::factor(double gamma, std::span<const double> entries) {
    for (std::size_t i = 0; i < order_.size(); ++i) {
        for (std::size_t k = row_starts_[i]; k < row_starts_[i + 1]; ++k) {
            work_[columns_[k]] = 0;
        }
        const std::uint32_t state = order_[i];
        for (std::size_t k = jacobian_.row_starts[state]; k < jacobian_.row_starts[state + 1];
             ++k) {
            work_[places_[jacobian_.columns[k]]] = -gamma * entries[k];
        }
        work_[i] += 1;
        for (std::size_t k = row_starts_[i]; k < diagonals_[i]; ++k) {
            const std::uint32_t j = columns_[k];
            const double multiplier = work_[j] *= values_[diagonals_[j]];
            for (std::size_t m = diagonals_[j] + 1; multiplier != 0 && m < row_starts_[j + 1];
                 ++m) {
                work_[columns_[m]] -= multiplier * values_[m];
            }
        }
        work_[i] = 1 / work_[i];
        if (!std::isfinite(work_[i]) || work_[i] == 0) {
            return false;
        }
        for (std::size_t k = row_starts_[i]; k < row_starts_[i + 1]; ++k) {
            values_[k] = work_[columns_[k]];
        }
    }
    return true;
}

inline void SparseLu::solve(const double* b, double* x) {
    const auto less_terms = [&](double value, std::size_t first, std::size_t end) {
        for (std::size_t k = first; k < end; ++k) {
            value -= values_[k] * work_[columns_[k]];
        }
        return value;
    };
    for (std::size_t i = 0; i < order_.size(); ++i) {
        work_[i] = less_terms(b[order_[i]], row_starts_[i], diagonals_[i]);
    }
    for (std::size_t i = order_.size(); i-- > 0;) {
        work_[i] =
            less_terms(work_[i], diagonals_[i] + 1, row_starts_[i + 1]) * values_[diagonals_[i]];
        x[order_[i]] = work_[i];
    }
}

} // namespace episolve
