#include "study/stability/conservation.hpp"

#include "base/interrupt.hpp"
#include "numerics/norms.hpp"
#include "numerics/random.hpp"
#include "numerics/spectra.hpp"
#include "solve/diagnosis.hpp"

#include <algorithm>
#include <cmath>

namespace episolve {
namespace {

constexpr std::size_t spare_samples = 24;
/// So few states are not worth taking apart.
constexpr std::size_t most_states_as_one = 50;

std::vector<double> drawn_state(const FrozenModel& model, std::span<const std::size_t> members,
                                RandomStream& draws) {
    std::vector<double> y(model.size());
    const double size = model.scale() * draws.log_uniform(1e-3, 1);
    for (const std::size_t state : members) {
        y[state] = size * draws.log_uniform(1e-2, 1);
    }
    return y;
}

/// The sets of members that no flow or rate joins to each other.
IndexLists separate_parts(FrozenModel& model, std::span<const std::size_t> members,
                          RandomStream& draws) {
    if (members.size() <= most_states_as_one) {
        return {{members.begin(), members.end()}};
    }
    SparseMatrix links = model.jacobian(drawn_state(model, members, draws));
    for (const Flow& flow : model.model().flows) {
        if (flow.from && flow.to) {
            links.entries.push_back({*flow.to, *flow.from, 1});
        }
    }
    links = links.parts({{members.begin(), members.end()}}).front();
    IndexLists parts = links.plus(1, links.transposed()).blocks();
    for (std::vector<std::size_t>& part : parts) {
        std::ranges::transform(part, part.begin(), [&](std::size_t k) { return members[k]; });
    }
    return parts;
}

/// All rates, at each of so many seeded states.
std::vector<std::vector<double>> sampled_rates(FrozenModel& model,
                                               std::span<const std::size_t> members,
                                               std::size_t wanted, RandomStream& draws) {
    std::vector<std::vector<double>> samples;
    for (std::size_t tries = 0; samples.size() < wanted; ++tries) {
        throw_if_interrupted();
        if (tries > 50 * wanted) {
            throw RunFailure("the rates are not finite at most of the states tried");
        }
        std::vector<double> rates =
            model.rates_on_any_side(drawn_state(model, members, draws), draws);
        if (std::ranges::all_of(members, [&](std::size_t i) { return std::isfinite(rates[i]); })) {
            samples.push_back(std::move(rates));
        }
    }
    return samples;
}

/// A column for each weighting of the part's rates that is zero in every sample.
Matrix weights_that_cancel(std::span<const std::vector<double>> samples,
                           std::span<const std::size_t> part) {
    Matrix rates = zero_matrix(std::min(samples.size(), part.size() + spare_samples), part.size());
    for (Eigen::Index row = 0; row < rates.rows(); ++row) {
        for (std::size_t j = 0; j < part.size(); ++j) {
            rates(row, j) = samples[row][part[j]];
        }
        const double largest = rates.row(row).lpNorm<Eigen::Infinity>();
        rates.row(row) /= largest > 0 ? largest : 1;
    }
    if (part.size() <= most_rows_for_spectrum) {
        return Factorisation(rates, 1e-11).null_space();
    }
    const bool total_is_kept = rates.rowwise().sum().lpNorm<Eigen::Infinity>() < 1e-10;
    return Matrix::Ones(rates.cols(), total_is_kept ? 1 : 0);
}

/// Gauss-Jordan elimination. Uninfected pivots are preferred, so that the search for endemic
/// states keeps the equations of the infected.
void add_sums(const FrozenModel& model, std::span<const std::size_t> part, Matrix basis,
              std::vector<ConservedSum>& sums) {
    const std::size_t first = sums.size();
    for (Eigen::Index k = 0; k < basis.cols(); ++k) {
        std::size_t pivot = 0;
        double best = 0;
        for (std::size_t j = 0; j < part.size(); ++j) {
            const double merit = std::abs(basis(j, k)) * (model.is_infected(part[j]) ? 1e-3 : 1);
            if (merit > best * (1 + 1e-9)) {
                best = merit;
                pivot = j;
            }
        }
        sums.push_back({{}, part[pivot]});
        basis.col(k) /= double{basis(pivot, k)};
        for (Eigen::Index other = 0; other < basis.cols(); ++other) {
            const double factor = other == k ? 0 : basis(pivot, other);
            for (std::size_t j = 0; factor != 0 && j < part.size(); ++j) {
                const double after = basis(j, other) - factor * basis(j, k);
                basis(j, other) = std::abs(after) < 1e-9 * std::abs(basis(j, other)) ? 0 : after;
            }
        }
    }
    for (Eigen::Index k = 0; k < basis.cols(); ++k) {
        for (std::size_t j = 0; j < part.size(); ++j) {
            const double weight = basis(j, k);
            const bool is_whole = std::abs(weight - std::round(weight)) < 1e-9 * std::abs(weight);
            if (weight != 0) {
                sums[first + k].terms.push_back({part[j], is_whole ? std::round(weight) : weight});
            }
        }
    }
}

} // namespace

double ConservedSum::of(std::span<const double> y) const {
    double total = 0;
    for (const Term& term : terms) {
        total += term.weight * y[term.state];
    }
    return total;
}

bool ConservedSum::is_changed_by(std::span<const double> rates,
                                 std::span<const double> gross) const {
    double turnover = 0;
    for (const Term& term : terms) {
        turnover += std::abs(term.weight) * gross[term.state];
    }
    return std::abs(of(rates)) > 1e-9 * turnover;
}

std::vector<ConservedSum> conserved_sums(FrozenModel& model, std::span<const std::size_t> members) {
    RandomStream draws(1);
    const IndexLists parts = separate_parts(model, members, draws);
    std::size_t largest = 0;
    for (const std::vector<std::size_t>& part : parts) {
        largest = std::max(largest, part.size() <= most_rows_for_spectrum ? part.size() : 0);
    }
    const auto samples = sampled_rates(model, members, largest + spare_samples, draws);
    std::vector<ConservedSum> sums;
    for (const std::vector<std::size_t>& part : parts) {
        if (!part.empty()) {
            add_sums(model, part, weights_that_cancel(samples, part), sums);
        }
    }
    return sums;
}

} // namespace episolve
