#include "study/inference/observables.hpp"

#include "model/overrides.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace episolve {
namespace {

/// A slot of its own would quietly make such a parameter constant.
void refuse_varying(const ModelSpec& spec, const std::vector<Written>& estimated) {
    std::vector<Written> parameters;
    std::ranges::copy_if(estimated, std::back_inserter(parameters), [&](const Written& name) {
        return kind_of_value(spec, name.text) == ValueKind::parameter;
    });
    const Model model = compile_model(spec, {.expressions = parameters});
    const Graph& graph = model.graph;
    const auto varies = [&](NodeId node) {
        return graph.varies(node) || (graph.op(node) == Op::parameter &&
                                      std::ranges::any_of(model.inputs, [&](const Input& input) {
                                          return graph.index(node) == input.first_slot + 1;
                                      }));
    };
    for (std::size_t k = 0; k < parameters.size(); ++k) {
        if (std::ranges::any_of(graph.reachable(model.expressions[k]), varies)) {
            throw InputError(parameters[k].place,
                             fmt::format("'{}' varies with time, so it has no one value; estimate "
                                         "the numbers that define it, or a factor that scales it",
                                         parameters[k].text));
        }
    }
}

} // namespace

ObservedModel compile_observed(const ModelSpec& spec, const std::vector<Written>& estimated,
                               std::span<const Written> observations) {
    const std::vector<Written> expressions(observations.begin(), observations.end());
    ObservedModel observed;
    observed.model = compile_model(spec, {estimated, expressions, expressions.size()});
    refuse_varying(spec, estimated);

    const Model& model = observed.model;
    for (std::size_t k = 0; k < expressions.size(); ++k) {
        if (model.expressions[k].size() != 1) {
            throw InputError(expressions[k].place,
                             fmt::format("this has a value for each group, and a column holds one; "
                                         "add them with sum(...), or pick one as in {}",
                                         model.state_totals().front().name));
        }
        observed.observations.push_back(model.expressions[k].front());
    }
    observed.is_increase = model.hold_increases(observed.observations);
    return observed;
}

} // namespace episolve
