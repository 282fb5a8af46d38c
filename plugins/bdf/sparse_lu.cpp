#include "sparse_lu.hpp"

#include <Eigen/OrderingMethods>

#include <cmath>
#include <functional>
#include <queue>

namespace bdf {
namespace {

/// By approximate minimum degree (Amestoy, Davis and Duff, 1996).
std::vector<std::uint32_t> elimination_order(Pattern pattern) {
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

} // namespace

SparseLu::SparseLu(Pattern jacobian)
    : jacobian_(jacobian), order_(elimination_order(jacobian)), places_(order_.size()),
      work_(order_.size()) {
    for (std::uint32_t i = 0; i < order_.size(); ++i) {
        places_[order_[i]] = i;
    }
    find_fill();
    values_.resize(columns_.size());
}

// Eliminating column j from a row brings in the columns that row j has beyond its diagonal.
void SparseLu::find_fill() {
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

bool SparseLu::factor(double gamma, std::span<const double> entries) {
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

void SparseLu::solve(const double* b, double* x) {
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

} // namespace bdf
