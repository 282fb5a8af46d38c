#include "model/states.hpp"

#include "base/limits.hpp"
#include "base/text.hpp"
#include "model/lowering.hpp"
#include "model/sides.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>

namespace episolve {
namespace {

/// The value of an expression of plain parameters, which nothing may change.
double fixed_number(Draft& draft, const Written& written, NamedNumbers& known, std::size_t depth) {
    for (const auto& [symbol, offset] : symbols_used(draft, written)) {
        const std::string& name = symbol->name->text;
        if (known.contains(name)) {
            continue;
        }
        const bool is_plain = symbol->kind == Symbol::Kind::parameter && symbol->values.size() == 1;
        const Value* value = is_plain ? &symbol->values[0]->value : nullptr;
        const Written* definition = std::get_if<Written>(value);
        const double* number = std::get_if<double>(value);
        if ((definition == nullptr && number == nullptr) || depth > limits::expression_nesting) {
            throw InputError(
                place_within(written, offset),
                fmt::format("'stages' is one whole number, and cannot use '{}'", name));
        }
        if (!symbol->freed.empty() || !symbol->assigned.empty()) {
            throw InputError(
                (symbol->freed.empty() ? symbol->assigned[0]->name : *symbol->freed[0]).place,
                fmt::format("'{}' gives a number of stages, and so of states: a sweep, a fit or an "
                            "event cannot change it, but 'vary' can",
                            name));
        }
        known.emplace(name, number != nullptr ? *number
                                              : fixed_number(draft, *definition, known, depth + 1));
    }
    return evaluate_constant(written, known);
}

/// The flows with `stages` that leave one state share one chain of stages.
std::map<const Symbol*, std::uint32_t> stages_of_states(Draft& draft) {
    std::map<const Symbol*, std::uint32_t> stages;
    NamedNumbers known;
    for (const FlowSpec& flow : draft.spec.flows) {
        if (!flow.stages) {
            continue;
        }
        const Place& place = flow.stages->place;
        const std::vector<SideTerm> from = terms_of_side(flow.from);
        if (from.size() != 1 || from[0].amount != 1) {
            throw InputError(place, "'stages' shapes the wait in one state, so its flow must lead "
                                    "from just that state");
        }
        const double count = fixed_number(draft, *flow.stages, known, 0);
        if (count < 1 || count != std::floor(count)) {
            throw InputError(place, fmt::format("'stages' is a whole number from 1 on, not {}",
                                                format_number(count)));
        }
        limits::check(count, limits::stages, "stages", place);
        const Symbol* state = draft.refer(from[0].state, {Symbol::Kind::state}).symbol;
        const std::uint32_t agreed =
            stages.emplace(state, static_cast<std::uint32_t>(count)).first->second;
        if (agreed != count) {
            throw InputError(place, fmt::format("another flow gives '{}' {} stages; flows that "
                                                "leave one state share its stages",
                                                state->name->text, agreed));
        }
    }
    return stages;
}

/// The dimensions that the ends of a flow leave open.
Shape shape_of_ends(Draft& draft, const FlowSpec& flow, const std::set<Symbol*>& counts) {
    Shape shape;
    for (const Written* side : {&flow.from, &flow.to}) {
        for (const SideTerm& term : terms_of_side(*side)) {
            const Reference end = draft.refer(term.state, {Symbol::Kind::state});
            if (counts.contains(end.symbol)) {
                throw InputError(
                    term.state.place,
                    fmt::format("'{}' is a count, so no flow can lead to it or from it",
                                end.symbol->name->text));
            }
            const Selection part = draft.select(end, end.symbol->shape.value_or(Shape()));
            shape = combined_shape(shape, part.shape()).value_or(shape);
        }
    }
    return shape;
}

/// Unless `shapes` says otherwise, a state has every dimension, and a count has those that all of
/// its flows have. Returns the counts.
std::set<Symbol*> give_shapes(Draft& draft, std::span<Symbol* const> states) {
    std::set<Symbol*> counts;
    for (const FlowSpec& flow : draft.spec.flows) {
        if (flow.count) {
            counts.insert(draft.find(flow.count->text));
        }
    }
    for (Symbol* state : states) {
        if (!state->shape && !counts.contains(state)) {
            state->shape = draft.dimensions().all();
        }
    }
    std::map<Symbol*, Shape> shared;
    for (const FlowSpec& flow : draft.spec.flows) {
        const Shape own = counts.empty() ? Shape() : shape_of_ends(draft, flow, counts);
        if (flow.count) {
            std::erase_if(shared.emplace(draft.find(flow.count->text), own).first->second,
                          [&](DimensionId id) { return !has_dimension(own, id); });
        }
    }
    for (auto& [count, shape] : shared) {
        count->shape = count->shape.value_or(shape);
    }
    return counts;
}

void add_scalar_states(Model& model, const StateArray& array, Tensor& totals) {
    for (std::size_t stage = 0; stage < array.stages; ++stage) {
        for (std::size_t element = 0; element < array.size; ++element) {
            std::string name = model.dimensions.element_name(array.name, array.shape, element);
            if (array.stages > 1) {
                name.resize(name.size() - (array.shape.empty() ? 0 : 1));
                name += fmt::format("{}stage {}]", array.shape.empty() ? '[' : ',', stage + 1);
            }
            model.states.push_back(std::move(name));
        }
    }
    totals = {array.shape, std::vector<NodeId>(array.size)};
    const NodeId one = model.graph.constant(1);
    std::vector<NodeId> pairs(std::size_t{2} * array.stages, one);
    for (std::size_t element = 0; element < array.size; ++element) {
        for (std::size_t stage = 0; stage < array.stages; ++stage) {
            pairs[2 * stage + 1] = model.graph.state(array.state(element, stage));
        }
        totals.nodes[element] = weighted_sum(model.graph, pairs);
    }
}

} // namespace

void number_states(Draft& draft) {
    const std::vector<Symbol*> states = draft.symbols(Symbol::Kind::state);
    if (states.empty()) {
        throw InputError(draft.spec.place, "the model has no states; declare them under 'initial'");
    }
    const std::set<Symbol*> counts = give_shapes(draft, states);
    const std::map<const Symbol*, std::uint32_t> staged = stages_of_states(draft);
    Model& model = draft.model;
    double total = 0;
    for (Symbol* state : states) {
        const Shape shape = state->shape.value_or(Shape());
        const std::uint32_t stages = staged.contains(state) ? staged.at(state) : 1;
        const std::size_t size = model.dimensions.elements(shape);
        state->array = model.state_arrays.size();
        model.state_arrays.push_back(
            {state->name->text, shape,
             static_cast<std::uint32_t>(std::min<double>(total, limits::states)),
             static_cast<std::uint32_t>(size), stages, counts.contains(state)});
        total += static_cast<double>(size) * stages;
    }
    limits::check(total, limits::states, "states", states.back()->name->place);
    model.states.reserve(static_cast<std::size_t>(total));
    for (Symbol* state : states) {
        add_scalar_states(model, model.state_arrays[state->array], state->tensor);
    }
    if (model.dimensions.size() == 1 &&
        std::ranges::all_of(model.state_arrays,
                            [](const StateArray& array) { return array.shape.size() == 1; })) {
        model.groups = model.dimensions[0].labels;
    }
}

} // namespace episolve
