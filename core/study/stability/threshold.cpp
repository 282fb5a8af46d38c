#include "study/stability/threshold.hpp"

#include "base/text.hpp"
#include "expr/print.hpp"
#include "numerics/spectra.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace episolve {
namespace {

void warn_of_odd_rest(const Model& model, const Infections& infections, Subsystem& uninfected,
                      Threshold& threshold) {
    const DiseaseFree& rest = threshold.disease_free;
    const auto dies_out = [&](const Gain& gain) {
        return gain.is_infection && gain.from && rest.start[*gain.from] > 0 &&
               rest.state[*gain.from] == 0;
    };
    if (!rest.is_equilibrium) {
        threshold.warnings.emplace_back(
            "without infection the population dies out or does not settle, so R0 is taken at the "
            "initial state with the infected returned, which is not an equilibrium");
        return;
    }
    const auto emptied = std::ranges::find_if(infections.gains, dies_out);
    if (emptied != infections.gains.end()) {
        threshold.warnings.push_back(fmt::format(
            "{} empties even without infection, so R0, which is taken at the disease-free "
            "equilibrium, does not tell how an outbreak starts",
            model.states[emptied->from.value_or(0)]));
    } else if (rest.state != rest.start && !uninfected.is_isolated(rest.state)) {
        threshold.warnings.emplace_back(
            "where the uninfected settle depends on their path, which is followed only roughly; "
            "for an exact R0, start from the disease-free state that you mean");
    }
}

void add_growth(Subsystem& uninfected, const GenerationMatrices& matrices, Threshold& threshold) {
    const SparseMatrix block = matrices.f.plus(-1, matrices.v);
    const std::optional<Spectrum> own = eigenvalues_by_blocks(block);
    const bool is_cooperative = std::ranges::all_of(block.entries, [](const auto& entry) {
        return entry.value >= 0 || entry.row == entry.column;
    });
    if (!own && !is_cooperative) {
        return;
    }
    threshold.growth_rate = own ? own->front().real() : spectral_abscissa(block);
    const std::optional<Spectrum> all = uninfected.eigenvalues(threshold.disease_free.state);
    threshold.eigenvalues = all.value_or(Spectrum{threshold.growth_rate});
    if (!all) {
        threshold.warnings.push_back(
            fmt::format("with more than {} states joined to each other, the growth rate is the "
                        "only eigenvalue that is found, and stability is judged by it",
                        most_rows_for_spectrum));
    }
}

/// The growth rate so far is that of an ordinary model.
void allow_for_memory(FrozenModel& model, Subsystem& uninfected, Threshold& threshold) {
    const std::optional<double> order = model.order();
    double& rate = threshold.growth_rate;
    if (model.is_delayed() && order) {
        const std::vector<std::uint32_t>& infected = model.model().infected;
        std::vector<std::size_t> states(infected.begin(), infected.end());
        std::ranges::sort(states);
        const std::optional<Spectrum> roots =
            model.roots_among(states, threshold.disease_free.state);
        rate = roots ? roots->front().real() : std::nan("");
        threshold.eigenvalues =
            uninfected.eigenvalues(threshold.disease_free.state).value_or(Spectrum());
    } else if (order != 1.0) {
        // The Mittag-Leffler function grows exponentially, but decays only as a power of t.
        rate = order && rate > 0 ? std::pow(rate, 1 / *order) : std::nan("");
    }
}

void list_infections(const Model& model, const NextGeneration& generation, Threshold& threshold) {
    std::vector<std::string> slot_names(model.slots.size());
    std::ranges::transform(model.slots, slot_names.begin(), &Slot::name);
    std::vector<std::string> guessed;
    std::vector<std::string> shed;
    for (const Gain& gain : generation.infections.gains) {
        const std::string& into = model.states[gain.to];
        if (gain.is_infection) {
            const std::string rate = to_text(generation.graph, gain.rate, model.states, slot_names);
            threshold.infections.push_back({into, shortened(rate, 200)});
            if (!gain.is_declared) {
                guessed.push_back(shortened(rate));
            }
        } else if (!gain.is_declared && !gain.from && !generation.infections.holds_hosts[gain.to] &&
                   (shed.empty() || shed.back() != into)) {
            shed.push_back(into);
        }
    }
    if (!guessed.empty()) {
        threshold.warnings.push_back(fmt::format(
            "R0 takes these terms of the equations as new infections: {}.{} To choose for "
            "yourself, write the model with `flows`",
            listed(guessed),
            shed.empty() ? "" : " It takes " + listed(shed) + " as shed, and not as hosts."));
    }
}

void add_elasticities(FrozenModel& model, NextGeneration& generation, Subsystem& uninfected,
                      const GenerationMatrices& matrices, Threshold& threshold) {
    const auto leads = [&](const Strain& strain) { return strain.r0 > (1 - 1e-7) * threshold.r0; };
    if (std::ranges::count_if(threshold.strains, leads) > 1) {
        threshold.warnings.emplace_back(
            "separate parts of the model share the same R0, so it has no elasticities");
        return;
    }
    threshold.elasticities = elasticities_of_r0(model, generation, uninfected, matrices,
                                                threshold.r0, threshold.disease_free);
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

Threshold find_threshold(FrozenModel& model, NextGeneration& generation) {
    Threshold threshold;
    try {
        DiseaseFree rest = generation.disease_free();
        const GenerationMatrices matrices = generation.matrices(rest.state);
        threshold.disease_free = std::move(rest);
        Subsystem uninfected(model, model.model().infected);
        warn_of_odd_rest(model.model(), generation.infections, uninfected, threshold);
        if (!model.is_delayed()) {
            add_growth(uninfected, matrices, threshold);
        }
        allow_for_memory(model, uninfected, threshold);
        list_infections(model.model(), generation, threshold);
        threshold.strains = generation.strains(matrices);
        threshold.r0 = r0_of_strains(threshold.strains);
        if (threshold.r0 > 0) {
            add_elasticities(model, generation, uninfected, matrices, threshold);
        }
    } catch (const NoThreshold& reason) {
        threshold.warnings.push_back(std::string("no R0: ") + reason.what());
    }
    return threshold;
}

} // namespace episolve
