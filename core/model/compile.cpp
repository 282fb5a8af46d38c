// `compile_model`: its passes in order, and the outputs and the infected states.
#include "model/compile.hpp"

#include "base/text.hpp"
#include "model/definitions.hpp"
#include "model/events.hpp"
#include "model/lowering.hpp"
#include "model/orders.hpp"
#include "model/reactions.hpp"
#include "model/switches.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <unordered_set>

namespace episolve {
namespace {

void warn_of_idle_states(Draft& draft) {
    for (const Symbol* state : draft.symbols(Symbol::Kind::state)) {
        if (!state->has_rate && state->assigned.empty()) {
            draft.model.warnings.push_back(
                fmt::format("state '{0}' has no flow, equation or event, so it stays constant; if "
                            "that is meant, write '{0}: 0' under 'equations'",
                            state->name->text));
        }
    }
}

/// A column for each element.
Tensor as_column(Draft& draft, const Tensor& value, const Place& place) {
    if (const std::optional<DimensionId> square = square_dimension(value.shape)) {
        check_shape(draft, value.shape, {*square}, "a result", place);
    }
    const std::size_t count = draft.dimensions().elements(value.shape);
    draft.spend(static_cast<double>(count), place);
    Tensor column{value.shape, std::vector<NodeId>(count)};
    for (std::size_t element = 0; element < count; ++element) {
        column.nodes[element] = value.at(element);
    }
    return column;
}

void add_outputs(Draft& draft) {
    Model& model = draft.model;
    if (draft.spec.outputs.empty()) {
        return;
    }
    std::unordered_set<std::string> taken{"t"};
    for (const StateArray& array : model.state_arrays) {
        taken.insert(array.name);
    }
    for (StateTotal& total : model.state_totals()) {
        taken.insert(std::move(total.name));
    }
    for (const Definition& output : draft.spec.outputs) {
        const Symbol* symbol = draft.find(output.name.text);
        const bool is_defined = symbol != nullptr && symbol->expression == &output.expression;
        const Tensor column = as_column(
            draft,
            is_defined ? symbol->tensor
                       : lower_expression(draft, output.expression, {.allows_increase = true}),
            output.expression.place);
        model.shapes.push_back({output.name.text, column.shape});
        for (std::size_t i = 0; i < column.nodes.size(); ++i) {
            std::string name = model.dimensions.element_name(output.name.text, column.shape, i);
            if (output.name.text.empty() || !taken.insert(name).second) {
                throw InputError(
                    output.name.place,
                    fmt::format("an output needs a name of its own, and '{}' is not one",
                                shortened(name)));
            }
            model.outputs.push_back({std::move(name), column.nodes[i]});
        }
    }
}

void add_infected(Draft& draft) {
    std::vector<std::uint32_t>& infected = draft.model.infected;
    std::vector<bool> listed_already(draft.model.states.size());
    for (const Written& name : draft.spec.infected) {
        const Reference reference = draft.refer(name, {Symbol::Kind::state});
        const StateArray& array = draft.model.state_arrays[reference.symbol->array];
        const Selection part = draft.select(reference, array.shape);
        for (std::size_t k = 0; k < part.size() * array.stages; ++k) {
            const std::uint32_t state = array.state(part[k % part.size()], k / part.size());
            if (listed_already[state]) {
                throw InputError(name.place, fmt::format("'{}' is listed twice", name.text));
            }
            listed_already[state] = true;
            infected.push_back(state);
        }
    }
}

void add_expressions(Draft& draft, const CompileOptions& options) {
    for (std::size_t k = 0; k < options.expressions.size(); ++k) {
        const Written& written = options.expressions[k];
        const bool by_row = k + options.read_by_row >= options.expressions.size();
        Tensor column = as_column(
            draft, lower_expression(draft, written, {.allows_increase = by_row}), written.place);
        draft.model.expressions.push_back(std::move(column.nodes));
        draft.model.expression_shapes.push_back(std::move(column.shape));
    }
}

} // namespace

Draft lower_model(const ModelSpec& spec, const CompileOptions& options) {
    const bool is_opaque = spec.opaque.function != nullptr;
    const bool has_rates = !spec.flows.empty() || !spec.moves.empty() || !spec.equations.empty();
    if (is_opaque && (has_rates || !spec.groups.empty())) {
        throw InputError(spec.place, "an opaque model cannot have flows, equations or groups");
    }
    Draft draft(spec, options);
    define_symbols(draft);
    if (!is_opaque) {
        add_rates(draft);
        warn_of_idle_states(draft);
    }
    add_outputs(draft);
    add_infected(draft);
    add_events(draft);
    add_expressions(draft, options);
    draft.delayer.finish(draft);
    if (draft.reproduction_names.are_used()) {
        // They are taken before there are switches, as they have comparisons of their own.
        add_flows_of_reactions(draft.model);
        draft.model.r0_slot = draft.reproduction_names.fill_in(draft.model, all_roots(draft.model),
                                                               options.allows_r0);
        draft.model.flows.clear();
    }
    add_orders(draft);
    return draft;
}

Model compile_model(const ModelSpec& spec, const CompileOptions& options) {
    Draft draft = lower_model(spec, options);
    add_switches(draft);
    add_flows_of_reactions(draft.model);
    warn_of_unequal_orders(draft.model);
    return std::move(draft.model);
}

} // namespace episolve
