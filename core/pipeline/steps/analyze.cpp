#include "pipeline/steps/analyze.hpp"

#include "base/limits.hpp"
#include "model/model.hpp"
#include "study/stability/analyze.hpp"

#include <fmt/core.h>

namespace episolve {
namespace {

constexpr std::size_t most_branch_points = 10'000;

BranchRange read_branch_range(const YamlNode& over, const Scenario& scenario) {
    if (over.entries().size() != 1 || !over.entries().front().value.is_map()) {
        over.fail(
            "give one parameter or initial value and its range: {beta: {from: 0.5, to: 1.5}}");
    }
    const auto& [name, node] = over.entries().front();
    node.allow_only({"from", "to", "points", "log"});
    BranchRange range{name, scenario.number(node.require("from").written()),
                      scenario.number(node.require("to").written())};
    if (const YamlNode* points = node.find("points")) {
        range.points = static_cast<std::size_t>(points->integer(2, most_branch_points));
    }
    if (const YamlNode* log = node.find("log")) {
        range.log = log->boolean();
    }
    if (!(range.from < range.to) || (range.log && range.from <= 0)) {
        node.fail("'to' must be above 'from', and with 'log', both must be positive");
    }
    if (compile_model(scenario.spec, {.free = {name}}).slots_named(name.text).empty()) {
        throw InputError(name.place, fmt::format("'{}' cannot be varied", name.text));
    }
    return range;
}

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
    AnalyzeRequest request{reader.claim_id("analyze"), scenario};
    if (const YamlNode* formulas = reader.node().find("formulas")) {
        request.formulas = formulas->boolean();
    }
    const YamlNode* over = reader.node().find("over");
    if (request.formulas || over != nullptr) {
        limits::check(static_cast<double>(model.states.size()), most_states_searched,
                      "states for 'formulas' or 'over'", reader.node().place());
    }
    if (over != nullptr) {
        request.over = read_branch_range(*over, *scenario);
    }
    return std::make_unique<RequestStep<AnalyzeRequest>>(std::move(request));
}

} // namespace

StepKind analyze_step() {
    return {
        .name = "analyze",
        .summary =
            "Finds R0, its elasticities, the growth rate, the equilibria and their bifurcations.",
        .keys = {{"formulas", Key::boolean, "Give R0 and the disease-free state as formulas"},
                 {"over", Key::map,
                  "One parameter or initial value along which to follow the equilibria: {beta: "
                  "{from, to}}, and optionally points and log"}},
        .read = read_analyze,
        .takes_scenario = true};
}

} // namespace episolve
