#include "study/stability/conservation.hpp"

#include "numerics/norms.hpp"
#include "numerics/random.hpp"

#include <cmath>
#include <stdexcept>

namespace episolve {
namespace {

/// A row for each of many seeded states, and a column for each member's rate there.
Matrix sampled_rates(FrozenModel& model, std::span<const std::size_t> members) {
    const std::size_t wanted = members.size() + 24;
    Matrix samples = zero_matrix(wanted, members.size());
    RandomStream draws(1);
    std::vector<double> y(model.size());
    for (std::size_t row = 0, tries = 0; row < wanted; ++tries) {
        if (tries > 50 * wanted) {
            throw std::runtime_error("the rates are not finite at most of the states tried");
        }
        const double size = model.scale() * draws.log_uniform(1e-3, 1);
        for (const std::size_t state : members) {
            y[state] = size * draws.log_uniform(1e-2, 1);
        }
        const std::vector<double> all = model.rates_on_any_side(y, draws);
        std::vector<double> rates;
        rates.reserve(members.size());
        for (const std::size_t state : members) {
            rates.push_back(all[state]);
        }
        if (are_finite(rates)) {
            const double largest = max_norm(rates);
            for (std::size_t j = 0; largest > 0 && j < rates.size(); ++j) {
                samples(row, j) = rates[j] / largest;
            }
            ++row;
        }
    }
    return samples;
}

/// Gauss-Jordan elimination. Uninfected pivots are preferred, so that the search for endemic
/// states keeps the equations of the infected.
void choose_pivots(const FrozenModel& model, std::vector<ConservedSum>& sums) {
    for (ConservedSum& sum : sums) {
        double best = 0;
        for (std::size_t state = 0; state < model.size(); ++state) {
            const double merit =
                std::abs(sum.weights[state]) * (model.is_infected(state) ? 1e-3 : 1);
            if (merit > best * (1 + 1e-9)) {
                best = merit;
                sum.pivot = state;
            }
        }
        const double lead = sum.weights[sum.pivot];
        for (double& weight : sum.weights) {
            weight /= lead;
        }
        for (ConservedSum& other : sums) {
            const double factor = &other == &sum ? 0 : other.weights[sum.pivot];
            for (std::size_t state = 0; factor != 0 && state < model.size(); ++state) {
                const double before = other.weights[state];
                const double after = before - factor * sum.weights[state];
                other.weights[state] = std::abs(after) < 1e-9 * std::abs(before) ? 0 : after;
            }
        }
    }
}

} // namespace

std::vector<ConservedSum> conserved_sums(FrozenModel& model, std::span<const std::size_t> members) {
    std::vector<ConservedSum> sums;
    const Matrix basis = Factorisation(sampled_rates(model, members), 1e-11).null_space();
    for (const auto& weights : basis.colwise()) {
        sums.push_back({std::vector<double>(model.size())});
        for (std::size_t j = 0; j < members.size(); ++j) {
            sums.back().weights[members[j]] = weights[j];
        }
    }
    choose_pivots(model, sums);
    for (ConservedSum& sum : sums) {
        for (double& weight : sum.weights) {
            if (std::abs(weight - std::round(weight)) < 1e-9 * std::abs(weight)) {
                weight = std::round(weight);
            }
        }
    }
    return sums;
}

} // namespace episolve
