#include "study/inference/observables.hpp"

#include "base/text.hpp"
#include "expr/syntax.hpp"
#include "model/overrides.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace episolve {
namespace {

std::string increase_name(std::size_t index) { return fmt::format("increase_{}", index); }

/// Moves the argument of each increase to `arguments`, and puts a name in the call's place. The
/// name is padded, so that an error further on still points at the right column.
void lift_increases(const Written& whole, const Syntax& part, std::string& text,
                    std::vector<Written>& arguments) {
    if (part.kind != Syntax::Kind::call || part.text != "increase") {
        for (auto operand = part.operands.rbegin(); operand != part.operands.rend(); ++operand) {
            lift_increases(whole, *operand, text, arguments);
        }
        return;
    }
    if (part.operands.size() != 1) {
        throw InputError(place_within(whole, part.begin), "increase takes one argument");
    }
    const std::size_t length = part.end - part.begin;
    text.replace(part.begin, length,
                 fmt::format("{:<{}}", increase_name(arguments.size()), length));
    arguments.push_back(written_part(whole, part.operands[0]));
}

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

ObservedModel compile_observed(ModelSpec spec, const std::vector<Written>& estimated,
                               std::span<const Written> observations) {
    ObservedModel observed;
    std::vector<Written> expressions;
    std::vector<Written> arguments;
    for (const Written& observation : observations) {
        const std::size_t before = arguments.size();
        expressions.push_back(observation);
        lift_increases(observation, parse_expression(observation), expressions.back().text,
                       arguments);
        observed.is_increase.push_back(arguments.size() > before);
    }
    for (std::size_t k = 0; k < arguments.size(); ++k) {
        const Place& place = arguments[k].place;
        spec.parameters.push_back({{increase_name(k), place}, Written{"0", place}});
        expressions.push_back(arguments[k]);
    }
    observed.model = compile_model(spec, {estimated, expressions});
    refuse_varying(spec, estimated);

    const Model& model = observed.model;
    for (std::size_t k = 0; k < expressions.size(); ++k) {
        if (model.expressions[k].size() != 1) {
            throw InputError(expressions[k].place,
                             fmt::format("this has a value for each group, and a column holds one; "
                                         "add them with sum(...), or pick one as in {}",
                                         model.states.front()));
        }
        const NodeId node = model.expressions[k].front();
        if (k < observations.size()) {
            observed.observations.push_back(node);
        } else {
            const std::string name = increase_name(k - observations.size());
            observed.increases.push_back({node, model.slots_named(name).front()});
        }
    }
    return observed;
}

} // namespace episolve
