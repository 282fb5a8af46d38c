#include "study/sweep/prcc.hpp"

#include "base/interrupt.hpp"
#include "numerics/linear.hpp"
#include "numerics/statistics.hpp"
#include "table/table.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace episolve {
namespace {

double inner(const std::vector<double>& a, const std::vector<double>& b) {
    return std::transform_reduce(a.begin(), a.end(), b.begin(), 0.0);
}

/// The members' ranks, centred and of unit length, so that inner products are correlations. Empty
/// if all are tied.
std::vector<double> unit_ranks(std::span<const double> values,
                               const std::vector<std::size_t>& members) {
    throw_if_interrupted();
    std::vector<double> chosen(members.size());
    std::ranges::transform(members, chosen.begin(), [&](std::size_t i) { return values[i]; });
    std::vector<double> ranks = mean_ranks(chosen);
    for (double& rank : ranks) {
        rank -= static_cast<double>(ranks.size() + 1) / 2;
    }
    const double length = std::sqrt(inner(ranks, ranks));
    if (length == 0) {
        return {};
    }
    for (double& rank : ranks) {
        rank /= length;
    }
    return ranks;
}

IndexEstimate with_interval(double r, double freedom) {
    const double half = normal_975 * std::sqrt((1 + r * r / 2) / freedom);
    return {r, std::tanh(std::atanh(r) - half), std::tanh(std::atanh(r) + half)};
}

} // namespace

struct RankCorrelations::Ranks {
    std::vector<std::size_t> members;
    /// The factors that vary, and their ranks.
    std::vector<std::size_t> varying;
    std::vector<std::vector<double>> columns;
    /// The rows of the inverse of their correlation matrix. Empty if there is none.
    std::vector<std::vector<double>> inverse;

    Ranks(std::span<const std::vector<double>> factors, std::vector<std::size_t> chosen)
        : members(std::move(chosen)) {
        for (std::size_t f = 0; f < factors.size(); ++f) {
            if (std::vector<double> column = unit_ranks(factors[f], members); !column.empty()) {
                varying.push_back(f);
                columns.push_back(std::move(column));
            }
        }
        if (!columns.empty() && members.size() > columns.size() + 2) {
            invert();
        }
    }

    void invert() {
        const auto size = static_cast<Eigen::Index>(columns.size());
        Matrix correlations(size, size);
        for (Eigen::Index i = 0; i < size; ++i) {
            throw_if_interrupted();
            for (Eigen::Index j = 0; j <= i; ++j) {
                correlations(i, j) = correlations(j, i) = inner(
                    columns[static_cast<std::size_t>(i)], columns[static_cast<std::size_t>(j)]);
            }
        }
        const Factorisation factorised(correlations, 1e-10);
        for (Eigen::Index i = 0; factorised.rank() == columns.size() && i < size; ++i) {
            const Vector row = factorised.solve(Vector::Unit(size, i));
            inverse.emplace_back(row.data(), row.data() + size);
        }
    }
};

RankCorrelations::RankCorrelations(std::span<const std::vector<double>> factors)
    : factors_(factors) {}

RankCorrelations::~RankCorrelations() = default;

// One regression on all the factors gives every coefficient: with its slopes b, the share s of the
// variance that it leaves, and the inverse P, that of factor j is b_j / sqrt(b_j^2 + s P_jj).
std::vector<IndexEstimate> RankCorrelations::with(std::span<const double> measure) {
    std::vector<std::size_t> members;
    for (std::size_t i = 0; i < measure.size(); ++i) {
        if (std::isfinite(measure[i])) {
            members.push_back(i);
        }
    }
    if (!ranks_ || ranks_->members != members) {
        ranks_ = std::make_unique<Ranks>(factors_, std::move(members));
    }
    std::vector<IndexEstimate> found(factors_.size(), {missing, missing, missing});
    const std::vector<double> y = unit_ranks(measure, ranks_->members);
    if (y.empty() || ranks_->inverse.empty()) {
        return found;
    }
    std::vector<double> correlations;
    for (const std::vector<double>& column : ranks_->columns) {
        correlations.push_back(inner(column, y));
    }
    std::vector<double> slopes;
    for (const std::vector<double>& row : ranks_->inverse) {
        slopes.push_back(inner(row, correlations));
    }
    // Where one factor decides the ranks, the others' coefficients would be rounding over rounding.
    const double left = std::max(1 - inner(slopes, correlations), 1e-13);
    const auto freedom = static_cast<double>(y.size() - slopes.size() - 2);
    for (std::size_t j = 0; j < slopes.size(); ++j) {
        const double r = slopes[j] / std::hypot(slopes[j], std::sqrt(left * ranks_->inverse[j][j]));
        found[ranks_->varying[j]] = with_interval(r, freedom);
    }
    return found;
}

} // namespace episolve
