#include "study/stability/analyze.hpp"

#include "base/text.hpp"
#include "model/orders.hpp"
#include "numerics/random.hpp"
#include "study/stability/analysis_tables.hpp"
#include "study/stability/formulas.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace episolve {
namespace {

BifurcationDiagram diagram_over(const BranchRange& range, const ModelSpec& spec, double time,
                                KernelKind kind) {
    FrozenModel model(compile_model(spec, {.free = {range.name}}), time, kind);
    std::optional<NextGeneration> generation;
    try {
        generation.emplace(model);
    } catch (const NoThreshold&) {
        // The threshold's own warning has said why, and the branches do not need it.
        generation.reset();
    }
    return find_bifurcations({model, generation ? &*generation : nullptr,
                              model.model().slots_named(range.name.text), range.from, range.to,
                              range.log},
                             range.points);
}

/// Whether a total that the frozen model conserves is also conserved with its delays and orders.
bool stays_conserved(const ConservedSum& sum, FrozenModel& model) {
    const std::vector<double> orders = order_values(model.model(), model.slots());
    std::vector<double> weights(model.size());
    for (const ConservedSum::Term& term : sum.terms) {
        weights[term.state] = term.weight;
        if (!orders.empty() && orders[term.state] != orders[sum.pivot]) {
            return false;
        }
    }
    RandomStream draws(1);
    std::vector<double> y(model.size());
    std::ranges::generate(y, [&] { return model.scale() * draws.log_uniform(0.1, 1); });
    for (const DelayedSlopes& part : model.delayed_slopes(y)) {
        std::vector<double> net(model.size());
        std::vector<double> gross(model.size());
        for (const SparseMatrix::Entry& entry : part.matrix.entries) {
            net[entry.column] += weights[entry.row] * entry.value;
            gross[entry.column] += std::abs(weights[entry.row] * entry.value);
        }
        if (!std::ranges::equal(net, gross,
                                [](double a, double b) { return !(std::abs(a) > 1e-9 * b); })) {
            return false;
        }
    }
    return true;
}

/// Drops the totals that are not truly conserved, and returns the warnings.
std::vector<std::string> allow_for_memory_in(EquilibriumSearch& search, FrozenModel& model) {
    std::vector<std::string> warnings;
    if (!model.order()) {
        warnings.emplace_back("stability is not judged where orders differ, or where a model of "
                              "fractional order has delays");
    } else if (!std::ranges::all_of(search.found, [](const Equilibrium& point) {
                   return point.stable.has_value();
               })) {
        warnings.emplace_back("stability is not judged: too many states are delayed, or too much "
                              "happens within one delay");
    }
    std::vector<std::string> lost;
    std::erase_if(search.sums, [&](const ConservedSum& sum) {
        if (!(model.is_delayed() || model.model().is_fractional()) || stays_conserved(sum, model)) {
            return false;
        }
        lost.push_back(text_of_sum(model.model(), sum));
        return true;
    });
    if (!lost.empty()) {
        warnings.push_back(fmt::format(
            "the equilibria shown keep the initial value of {}, which delays or unequal orders let "
            "change; they are points of a continuum, and a run may end at another",
            listed(lost)));
    }
    return warnings;
}

} // namespace

void answer(const AnalyzeRequest& request, Study& study) {
    const ModelSpec spec = study.spec_of(*request.scenario);
    const double time = request.scenario->from;
    FrozenModel model(compile_model(spec), time, study.context.kernel);
    const auto warn = [&](const std::string& text) { study.warn(request.id + ": " + text); };
    if (model.varies_with_time()) {
        warn(fmt::format("the model varies with time, and is analysed as it stands at t = {}",
                         time));
    }
    if (!model.model().events.empty()) {
        warn("events are not applied; to analyse the model after one, give this step the "
             "`parameters` that it sets");
    }
    if (!model.model().noises.empty()) {
        warn("the model is analysed without its 'noise', which can change what is stable");
    }
    Threshold threshold;
    ThresholdFormulas formulas;
    try {
        NextGeneration generation(model);
        threshold = find_threshold(model, generation);
        if (request.formulas && std::isfinite(threshold.r0)) {
            formulas = threshold_formulas(model, generation, threshold);
        }
    } catch (const NoThreshold& reason) {
        warn(std::string("no R0: ") + reason.what());
    }
    std::ranges::for_each(threshold.warnings, warn);
    std::ranges::for_each(formulas.warnings, warn);
    if (model.size() > most_states_searched) {
        warn(fmt::format("with more than {} states, only the disease-free equilibrium is sought",
                         most_states_searched));
    }

    AnalysisTables tables(study, study.origin_of(request.id, spec), model);
    tables.add_threshold(threshold);
    if (request.formulas) {
        tables.add_formulas(formulas.formulas);
    }
    std::optional<Equilibrium> disease_free;
    if (threshold.disease_free.is_equilibrium) {
        disease_free = classified(model, threshold.disease_free.state, threshold.eigenvalues);
    }
    EquilibriumSearch search = find_equilibria(model, std::move(disease_free));
    std::ranges::for_each(allow_for_memory_in(search, model), warn);
    tables.add_equilibria(search);
    if (request.over) {
        const BifurcationDiagram diagram =
            diagram_over(*request.over, spec, time, study.context.kernel);
        std::ranges::for_each(diagram.warnings, warn);
        tables.add_bifurcations(*request.over, diagram);
    }
}

} // namespace episolve
