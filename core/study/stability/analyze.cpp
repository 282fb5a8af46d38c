#include "study/stability/analyze.hpp"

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
        disease_free =
            classified(model.model(), threshold.disease_free.state, threshold.eigenvalues);
    }
    tables.add_equilibria(find_equilibria(model, std::move(disease_free)));
    if (request.over) {
        const BifurcationDiagram diagram =
            diagram_over(*request.over, spec, time, study.context.kernel);
        std::ranges::for_each(diagram.warnings, warn);
        tables.add_bifurcations(*request.over, diagram);
    }
}

} // namespace episolve
