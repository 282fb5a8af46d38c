#include "model/reactions.hpp"

#include "base/text.hpp"
#include "model/lowering.hpp"
#include "model/sides.hpp"
#include "model/stages.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>
#include <set>

namespace episolve {
namespace {

/// A state at one end of a flow, or the flow's count.
struct FlowEnd {
    Symbol* state = nullptr;
    Selection part;
    double amount = 0;
};

void add_end(Draft& draft, const Written& name, double amount, std::vector<FlowEnd>& ends) {
    const Reference reference = draft.refer(name, {Symbol::Kind::state});
    reference.symbol->has_rate = true;
    ends.push_back(
        {reference.symbol, draft.select(reference, reference.symbol->tensor.shape), amount});
}

/// The dimensions that the ends leave open, and those that the rate has beyond all of their states.
/// An end gets the sum over those that it lacks.
Shape shape_of_flow(const Draft& draft, const FlowSpec& flow, std::span<const FlowEnd> ends,
                    const Shape& rate) {
    Shape open;
    Shape sources;
    for (const FlowEnd& end : ends) {
        open = combined_shape(open, end.part.shape()).value_or(open);
        sources = end.amount < 0 ? open : sources;
    }
    Shape allowed = open;
    for (const DimensionId id : rate) {
        if (!has_dimension(allowed, id) && std::ranges::none_of(ends, [&](const FlowEnd& end) {
                return has_dimension(end.part.whole(), id);
            })) {
            allowed.push_back(id);
        }
    }
    check_shape(draft, rate, allowed, "the rate", flow.rate.place);
    for (const DimensionId id : open) {
        if (ends[0].amount < 0 && !has_dimension(sources, id) && !has_dimension(rate, id)) {
            const Dimensions& dimensions = draft.dimensions();
            throw InputError(flow.from.place,
                             fmt::format("this flow leads from {} to {}, so its rate must say how "
                                         "much goes to each group; or name a group at both ends",
                                         dimensions.in_words(sources), dimensions.in_words(open)));
        }
    }
    return allowed;
}

void add_net_change(std::vector<ElementChange>& changes, const ElementChange& change) {
    const auto same = std::ranges::find_if(changes, [&](const ElementChange& other) {
        return other.state == change.state && other.element == change.element;
    });
    if (same == changes.end()) {
        changes.push_back(change);
    } else if ((same->amount += change.amount) == 0) {
        changes.erase(same);
    }
}

void add_noise(Draft& draft, NodeId amplitude, std::span<const ElementChange> changes,
               const Place& place) {
    Reaction& noise = draft.model.noises.emplace_back(Reaction{amplitude, {}});
    for (const ElementChange& change : changes) {
        const StateArray& array = draft.model.state_arrays[change.state->array];
        if (array.stages > 1 && change.amount < 0) {
            throw InputError(place, fmt::format("'{}' has stages, and 'noise' does not say which "
                                                "of them it changes; write the stages as states",
                                                array.name));
        }
        noise.changes.push_back({array.state(change.element), change.amount});
    }
}

void add_flow(Draft& draft, const FlowSpec& flow) {
    std::vector<FlowEnd> ends;
    for (const auto& [side, sign] : {std::pair(&flow.from, -1), std::pair(&flow.to, 1)}) {
        for (const SideTerm& term : terms_of_side(*side)) {
            add_end(draft, term.state, sign * term.amount, ends);
        }
    }
    const auto no_way = [&] {
        return InputError(ends.empty() ? flow.rate.place : flow.from.place,
                          "a flow must lead from one state to another, or in or out");
    };
    if (ends.empty()) {
        throw no_way();
    }
    const Tensor rate = lower_expression(draft, flow.rate, {.hint = &ends[0].part.shape()});
    const Shape shape = shape_of_flow(draft, flow, ends, rate.shape);
    draft.model.flow_shapes.push_back(shape);
    if (flow.count) {
        add_end(draft, *flow.count, 1, ends);
        check_shape(draft, ends.back().part.shape(), shape, "this flow's count", flow.count->place);
    }

    const Dimensions& dimensions = draft.dimensions();
    const Projection in_rate(dimensions, shape, rate.shape);
    Tensor noise;
    if (flow.noise) {
        noise = lower_expression(draft, *flow.noise, {.hint = &shape});
        check_shape(draft, noise.shape, shape, "the noise", flow.noise->place);
        noise = broadcast(draft, std::move(noise), shape, flow.noise->place);
    }
    std::vector<Projection> in_end;
    in_end.reserve(ends.size());
    for (const FlowEnd& end : ends) {
        in_end.emplace_back(dimensions, shape, end.part.shape());
    }
    const std::size_t count = dimensions.elements(shape);
    draft.spend(static_cast<double>(count) * static_cast<double>(ends.size()), flow.rate.place);
    bool changes_a_state = false;
    std::vector<ElementChange> changes;
    for (std::size_t element = 0; element < count; ++element) {
        changes.clear();
        for (std::size_t k = 0; k < ends.size(); ++k) {
            add_net_change(changes,
                           {ends[k].state, ends[k].part[in_end[k](element)], ends[k].amount});
        }
        changes_a_state = changes_a_state || changes.size() > (flow.count ? 1 : 0);
        add_reactions(draft, rate.at(in_rate(element)), changes, flow.stages.has_value());
        if (flow.noise) {
            add_noise(draft, noise.at(element), changes, flow.noise->place);
        }
    }
    if (!changes_a_state) {
        throw no_way();
    }
}

DimensionId dimension_of_move(const Draft& draft, const MoveSpec& move) {
    if (!move.along.text.empty()) {
        return draft.dimensions().named(move.along);
    }
    if (draft.dimensions().size() != 1) {
        throw InputError(move.rate.place, "a move needs 'along', with one of the dimensions that "
                                          "'groups' declares");
    }
    return 0;
}

/// Each entry of the rate that leads to another group moves the people of a slice of the state.
void add_move(Draft& draft, const FlowEnd& end, DimensionId along, const Tensor& rate,
              const Place& place) {
    const Dimensions& dimensions = draft.dimensions();
    Graph& graph = draft.model.graph;
    const Shape& shape = end.part.shape();
    const bool is_matrix = square_dimension(rate.shape) == along;
    Shape origin = rate.shape;
    const auto column = static_cast<std::size_t>(
        std::find(origin.rbegin(), origin.rend(), along).base() - origin.begin() - 1);
    if (is_matrix) {
        origin.erase(origin.begin() + static_cast<std::ptrdiff_t>(column));
    }
    check_shape(draft, origin, shape,
                fmt::format("to move '{}', the rate from each group", end.state->name->text),
                place);

    // The state's axes, with those that the rate has in front.
    Shape ordered = origin;
    std::ranges::copy_if(shape, std::back_inserter(ordered),
                         [&](DimensionId id) { return !has_dimension(origin, id); });
    const Projection entry_origin(dimensions, rate.shape, origin);
    const Projection in_state(dimensions, ordered, shape);
    const std::size_t slice = dimensions.elements(shape) / dimensions.elements(origin);
    const auto axis = static_cast<std::size_t>(std::ranges::find(shape, along) - shape.begin());
    const std::size_t stride = dimensions.stride(shape, axis);
    draft.spend(3.0 * static_cast<double>(rate.nodes.size()) * static_cast<double>(slice), place);
    for (std::size_t entry = 0; entry < rate.nodes.size(); ++entry) {
        const std::size_t position = rate.position(entry);
        for (std::size_t k = 0; k < slice; ++k) {
            const std::size_t element = in_state(entry_origin(position) * slice + k);
            const std::size_t from = dimensions.index(shape, element, axis);
            const std::size_t to =
                is_matrix ? dimensions.index(rate.shape, position, column) : from + 1;
            if (to != from && to < dimensions.length(along)) {
                const std::size_t source = end.part[element];
                const ElementChange changes[] = {
                    {end.state, source, -1},
                    {end.state, end.part[element + to * stride - from * stride], 1}};
                const NodeId people = end.state->tensor.nodes[source];
                add_reactions(draft, graph.make(Op::multiply, rate.nodes[entry], people), changes,
                              false);
            }
        }
    }
}

void add_moves(Draft& draft, const MoveSpec& move) {
    const DimensionId along = dimension_of_move(draft, move);
    std::vector<FlowEnd> ends;
    std::set<std::string> listed;
    for (const Written& name : move.states) {
        add_end(draft, name, 1, ends);
        if (!has_dimension(ends.back().part.shape(), along)) {
            throw InputError(name.place,
                             fmt::format("'{}' is {}, so it cannot move along {}", name.text,
                                         draft.dimensions().in_words(ends.back().part.shape()),
                                         draft.dimensions()[along].name));
        }
        if (!listed.insert(name.text).second) {
            throw InputError(name.place, fmt::format("'{}' is listed twice", name.text));
        }
    }
    for (const Symbol* state : draft.symbols(Symbol::Kind::state)) {
        const StateArray& array = draft.model.state_arrays[state->array];
        if (move.states.empty() && !array.is_count && has_dimension(array.shape, along)) {
            add_end(draft, *state->name, 1, ends);
        }
    }
    const Shape hint{along};
    const Tensor rate = lower_expression(draft, move.rate, {.hint = &hint});
    for (const FlowEnd& end : ends) {
        add_move(draft, end, along, rate, move.rate.place);
    }
}

void sum_reactions(Model& model) {
    // For each state in turn, the pairs of an amount and a rate.
    std::vector<std::size_t> ends(model.states.size() + 1);
    for (const Reaction& reaction : model.reactions) {
        for (const StateChange& change : reaction.changes) {
            ends[change.state + 1] += 2;
        }
    }
    std::partial_sum(ends.begin(), ends.end(), ends.begin());
    std::vector<NodeId> pairs(ends.back());
    for (const Reaction& reaction : model.reactions) {
        for (const StateChange& change : reaction.changes) {
            pairs[ends[change.state]++] = model.graph.constant(change.amount);
            pairs[ends[change.state]++] = reaction.rate;
        }
    }
    for (std::size_t state = 0, begin = 0; state < model.states.size(); begin = ends[state++]) {
        model.rates.push_back(
            weighted_sum(model.graph, std::span(pairs).subspan(begin, ends[state] - begin)));
    }
}

void add_equation(Draft& draft, const Definition& equation) {
    const std::string& key = equation.name.text;
    if (key.find_first_of("'/′") != std::string::npos && !is_name(key) && !key.ends_with(']')) {
        throw InputError(equation.name.place,
                         "an equation's key is just the state's name: 'S', not dS/dt or S'");
    }
    std::vector<FlowEnd> ends;
    add_end(draft, equation.name, 1, ends);
    const Selection& part = ends[0].part;
    const Place& place = equation.expression.place;
    Tensor rate = lower_expression(draft, equation.expression, {.hint = &part.shape()});
    check_shape(draft, rate.shape, part.shape(), "the rate", place);
    rate = broadcast(draft, std::move(rate), part.shape(), place);
    Model& model = draft.model;
    const StateArray& array = model.state_arrays[ends[0].state->array];
    for (std::size_t element = 0; element < part.size(); ++element) {
        if (model.graph.constant_value(rate.at(element)) == 0.0) {
            continue;
        }
        if (array.stages > 1) {
            throw InputError(equation.name.place,
                             fmt::format("'{}' has stages, and an equation does not say which of "
                                         "them it changes; write it as flows",
                                         array.name));
        }
        model.has_equations = true;
        NodeId& sum = model.rates[array.state(part[element])];
        sum = model.graph.make(Op::add, sum, rate.at(element));
    }
}

} // namespace

void add_rates(Draft& draft) {
    for (const FlowSpec& flow : draft.spec.flows) {
        add_flow(draft, flow);
    }
    for (const MoveSpec& move : draft.spec.moves) {
        add_moves(draft, move);
    }
    sum_reactions(draft.model);
    std::set<std::string_view> given;
    for (const Definition& equation : draft.spec.equations) {
        add_equation(draft, equation);
        if (!given.insert(equation.name.text).second) {
            throw InputError(equation.name.place,
                             fmt::format("'{}' has two equations", equation.name.text));
        }
    }
}

void add_flows_of_reactions(Model& model) {
    std::vector<bool> is_count(model.states.size());
    for (const StateArray& array : model.state_arrays) {
        std::fill_n(is_count.begin() + array.first, array.size, array.is_count);
    }
    std::vector<bool> is_infected(model.states.size());
    for (const std::uint32_t state : model.infected) {
        is_infected[state] = true;
    }
    Graph& graph = model.graph;
    std::vector<StateChange> left;
    for (const Reaction& reaction : model.reactions) {
        left = reaction.changes;
        std::erase_if(left,
                      [&](const StateChange& change) -> bool { return is_count[change.state]; });
        // In S + V -> I it is S that becomes I, and the virus is lost.
        std::ranges::sort(left, {}, [&](const StateChange& change) {
            const bool is_gain = change.amount > 0;
            return std::tuple(is_gain, is_infected[change.state] != is_gain, change.state);
        });
        for (auto change = left.begin(); change != left.end(); ++change) {
            const NodeId amount = graph.constant(std::abs(change->amount));
            Flow flow{{}, {}, graph.make(Op::multiply, amount, reaction.rate)};
            (change->amount < 0 ? flow.from : flow.to) = change->state;
            const auto gain =
                std::ranges::find(change + 1, left.end(), -change->amount, &StateChange::amount);
            if (gain != left.end()) {
                flow.to = gain->state;
                left.erase(gain);
            }
            model.flows.push_back(flow);
        }
    }
}

} // namespace episolve
