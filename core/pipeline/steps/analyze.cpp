#include "pipeline/steps/analyze.hpp"

#include "base/limits.hpp"
#include "study/stability/analyze.hpp"

#include <fmt/core.h>

namespace episolve {
namespace {

std::unique_ptr<Step> read_analyze(StepReader& reader) {
    const std::shared_ptr<const Scenario> scenario = reader.scenario();
    const Model& model = *scenario->model;
    if (model.opaque.function != nullptr) {
        reader.node().fail(fmt::format("analyze needs a model's equations, and {} is opaque: it "
                                       "gives only values",
                                       model.name));
    }
    limits::check(static_cast<double>(model.states.size()), limits::analysed_states,
                  "states to analyse", reader.node().place());
    check_tables_cover(model, {scenario->from, scenario->from});
    return std::make_unique<RequestStep<AnalyzeRequest>>(
        AnalyzeRequest{reader.claim_id("analyze"), scenario});
}

} // namespace

StepKind analyze_step() {
    return {.name = "analyze",
            .summary = "Finds R0, its elasticities, the growth rate and the equilibria.",
            .keys = {},
            .read = read_analyze,
            .takes_scenario = true};
}

} // namespace episolve
