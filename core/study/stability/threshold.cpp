#include "study/stability/threshold.hpp"

#include "base/interrupt.hpp"
#include "base/text.hpp"
#include "expr/derivative.hpp"
#include "expr/print.hpp"
#include "numerics/norms.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace episolve {
namespace {

void settle_without_infection(FrozenModel& model, const NextGeneration& generation,
                              Subsystem& uninfected, Threshold& threshold) {
    const std::vector<double> start = without_infection(model, generation, model.initial());
    const std::optional<std::vector<double>> rest = uninfected.settle(start);
    const auto dies_out = [&](const Gain& gain) {
        return gain.is_infection && gain.from && start[*gain.from] > 0 &&
               threshold.state[*gain.from] == 0;
    };
    threshold.is_equilibrium = rest && (max_norm(*rest) > 0 || max_norm(start) == 0);
    threshold.state = rest && threshold.is_equilibrium ? *rest : start;
    if (!threshold.is_equilibrium) {
        threshold.warnings.emplace_back(
            "without infection the population dies out or does not settle, so R0 is taken at the "
            "initial state with the infected returned, which is not an equilibrium");
        return;
    }
    const auto emptied = std::ranges::find_if(generation.gains, dies_out);
    if (emptied != generation.gains.end()) {
        threshold.warnings.push_back(fmt::format(
            "{} empties even without infection, so R0, which is taken at the disease-free "
            "equilibrium, does not tell how an outbreak starts",
            model.model().states[emptied->from.value_or(0)]));
    } else if (threshold.state != start && !uninfected.is_isolated(threshold.state)) {
        threshold.warnings.emplace_back(
            "where the uninfected settle depends on their path, which is followed only roughly; "
            "for an exact R0, start from the disease-free state that you mean");
    }
}

/// The Jacobian of the infected among themselves, once it is sure that nothing else feeds them.
Matrix infected_block(FrozenModel& model, std::span<const double> y) {
    const std::vector<std::uint32_t>& infected = model.model().infected;
    const std::vector<std::string>& names = model.model().states;
    const std::vector<double> rates = model.rates(y);
    const Matrix whole = model.jacobian(y);
    Matrix block = zero_matrix(infected.size(), infected.size());
    for (std::size_t i = 0; i < infected.size(); ++i) {
        const std::size_t state = infected[i];
        for (std::size_t j = 0; j < infected.size(); ++j) {
            block(i, j) = whole(state, infected[j]);
            if (!std::isfinite(block(i, j)) || !std::isfinite(rates[state])) {
                throw NoThreshold(
                    fmt::format("the rate of {} has no finite derivative when nobody is infected",
                                names[state]));
            }
        }
        for (std::size_t other = 0; other < model.size(); ++other) {
            if (!model.is_infected(other) && whole(state, other) != 0) {
                throw NoThreshold(fmt::format(
                    "{0} feeds {1} even when nobody is infected. If {0} carries the infection, add "
                    "it to `infected`; if cases are imported, set that rate to 0 for this step",
                    names[other], names[state]));
            }
        }
        if (rates[state] != 0) {
            throw NoThreshold(fmt::format("{} changes even when nobody is infected. If cases are "
                                          "imported, set that rate to 0 for this step",
                                          names[state]));
        }
    }
    return block;
}

void split_block(FrozenModel& model, const Matrix& block, std::span<const double> y,
                 NextGeneration& generation) {
    const std::vector<std::uint32_t>& infected = model.model().infected;
    const std::size_t m = infected.size();
    Graph& graph = generation.graph;
    std::vector<NodeId> arrivals;
    std::vector<NodeId> leaves;
    for (const std::uint32_t state : infected) {
        NodeId sum = graph.constant(0);
        for (const Gain& gain : generation.gains) {
            sum = gain.is_infection && gain.to == state ? graph.make(Op::add, sum, gain.rate) : sum;
        }
        arrivals.push_back(sum);
        leaves.push_back(graph.state(state));
    }
    const std::vector<JacobianEntry> entries = jacobian(graph, arrivals, leaves);
    std::vector<NodeId> nodes(entries.size());
    std::ranges::transform(entries, nodes.begin(), &JacobianEntry::node);
    const std::vector<double> values = model.evaluate(graph, nodes, y);
    generation.f = generation.v = zero_matrix(m, m);
    for (std::size_t k = 0; k < entries.size(); ++k) {
        generation.f(entries[k].row, entries[k].column) = values[k];
    }
    for (std::size_t j = 0; j < m; ++j) {
        for (std::size_t i = 0; i < m; ++i) {
            const double f = generation.f(i, j);
            const double v = std::abs(f - block(i, j)) > 1e-13 * f ? f - block(i, j) : 0;
            generation.v(i, j) = v;
            if (f < 0 || (i != j && v > 0)) {
                throw NoThreshold(fmt::format(
                    "more of {} makes the gains of {} smaller, so the next-generation matrix does "
                    "not apply",
                    model.model().states[infected[j]], model.model().states[infected[i]]));
            }
        }
    }
}

/// The eigenvalues of F V^-1, on the states in which infections begin.
Spectrum generation_spectrum(const NextGeneration& generation) {
    const std::size_t m = generation.f.rows();
    const Factorisation v(generation.v);
    // V is a nonsingular M-matrix exactly if every state has a positive, finite time left.
    const Vector stays = v.solve(Vector::Ones(m));
    if (v.rank() < m || stays.minCoeff() <= 0) {
        throw NoThreshold("some of the infected never recover or die, so a case has no last "
                          "offspring. Leave states with no way out, such as deaths, out of "
                          "`infected`");
    }
    const Matrix by_row = generation.f.transpose();
    std::vector<std::size_t> entries;
    for (std::size_t i = 0; i < m; ++i) {
        if (max_norm(as_span(by_row.col(i))) > 0) {
            entries.push_back(i);
        }
    }
    Matrix offspring = zero_matrix(entries.size(), entries.size());
    for (std::size_t j = 0; j < entries.size(); ++j) {
        throw_if_interrupted();
        const Vector time_spent = v.solve(Vector::Unit(m, entries[j]));
        for (std::size_t i = 0; i < entries.size(); ++i) {
            offspring(i, j) = by_row.col(entries[i]).dot(time_spent);
        }
    }
    return eigenvalues_of(std::move(offspring));
}

void list_infections(const Model& model, const NextGeneration& generation, Threshold& threshold) {
    std::vector<std::string> slot_names(model.slots.size());
    std::ranges::transform(model.slots, slot_names.begin(), &Slot::name);
    std::vector<std::string> guessed;
    for (const Gain& gain : generation.gains) {
        if (gain.is_infection) {
            const std::string rate = to_text(generation.graph, gain.rate, model.states, slot_names);
            threshold.infections.push_back({model.states[gain.to], shortened(rate, 200)});
            if (!gain.is_declared) {
                guessed.push_back(shortened(rate));
            }
        }
    }
    if (!guessed.empty()) {
        threshold.warnings.push_back(
            fmt::format("R0 takes these terms of the equations as new infections: {}. To choose "
                        "for yourself, write the model with `flows`",
                        listed(guessed)));
    }
}

void add_elasticities(FrozenModel& model, NextGeneration& generation, Subsystem& uninfected,
                      const Spectrum& spectrum, Threshold& threshold) {
    if (spectrum.size() > 1 && std::abs(spectrum[1] - spectrum[0]) < 1e-7 * threshold.r0) {
        threshold.warnings.emplace_back(
            "separate parts of the model share the same R0, so it has no elasticities");
        return;
    }
    threshold.elasticities = elasticities_of_r0(model, generation, uninfected, threshold.r0,
                                                threshold.state, threshold.is_equilibrium);
    std::vector<std::string> without;
    for (const Elasticity& elasticity : threshold.elasticities) {
        if (!std::isfinite(elasticity.value)) {
            without.push_back(elasticity.parameter);
        }
    }
    if (!without.empty()) {
        threshold.warnings.push_back(
            fmt::format("R0 has no elasticity to {}: a change to one of them alone upsets a "
                        "conserved total, or has no derivative",
                        listed(without)));
    }
}

} // namespace

Threshold find_threshold(FrozenModel& model) {
    Threshold threshold;
    try {
        NextGeneration generation;
        generation.graph = model.model().graph;
        generation.gains = gains_of_infected(model, generation.graph);
        generation.origins = origins_of_infected(model, generation.gains);
        Subsystem uninfected(model, Subsystem::Members::uninfected);

        Threshold found;
        settle_without_infection(model, generation, uninfected, found);
        const Matrix block = infected_block(model, found.state);
        threshold = std::move(found);
        threshold.eigenvalues = eigenvalues_of(block);
        threshold.growth_rate = threshold.eigenvalues.front().real();
        for (const std::complex<double> value : uninfected.eigenvalues(threshold.state)) {
            threshold.eigenvalues.push_back(value);
        }
        sort_spectrum(threshold.eigenvalues);

        list_infections(model.model(), generation, threshold);
        split_block(model, block, threshold.state, generation);
        const Spectrum spectrum = generation_spectrum(generation);
        threshold.r0 = spectrum.empty() ? 0 : spectrum.front().real();
        if (threshold.r0 > 0) {
            add_elasticities(model, generation, uninfected, spectrum, threshold);
        }
    } catch (const NoThreshold& reason) {
        threshold.warnings.push_back(std::string("no R0: ") + reason.what());
    }
    return threshold;
}

} // namespace episolve
