#include "model/switches.hpp"

#include "expr/builtins.hpp"
#include "expr/exponentials.hpp"
#include "expr/functions.hpp"
#include "model/rewrite.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <functional>

namespace episolve {
namespace {

class SwitchMaker {
public:
    explicit SwitchMaker(Draft& draft) : draft_(draft), graph_(draft.model.graph) {}

    std::optional<NodeId> replace(NodeId original, std::span<const NodeId> x) {
        const Op op = graph_.op(original);
        if (op == Op::floor && graph_.varies(x[0])) {
            return staircase(x[0], draft_.switch_origins.at(original).text);
        }
        if (is_choice_of_form(graph_, original)) {
            return std::nullopt;
        }
        if (op == Op::select && graph_.varies(x[0]) && !is_choice_of_form(graph_, x[0])) {
            const std::string text = draft_.model.text_of(x[0]) + " == 0";
            return graph_.select(equal(x[0], graph_.constant(0), text), x[2], x[1]);
        }
        if (!is_comparison(op) || !(graph_.varies(x[0]) || graph_.varies(x[1]))) {
            return std::nullopt;
        }
        const SwitchOrigin& origin = draft_.switch_origins.at(original);
        if (op != Op::equal) {
            return less(x[0], x[1], op == Op::less_equal, origin.text);
        }
        if (graph_.op(x[0]) == Op::time || graph_.op(x[1]) == Op::time) {
            throw InputError(place_within(*origin.written, origin.offset),
                             fmt::format("'{}' concerns a single instant, so it cannot affect a "
                                         "rate; use an event with 'at' for a sudden change",
                                         origin.text));
        }
        return equal(x[0], x[1], origin.text);
    }

private:
    /// It starts on the stair from 0 to 1, and the driver moves it to where the argument is.
    NodeId staircase(NodeId argument, const std::string& text) {
        const NodeId value = draft_.add_internal_slot("(the whole part in " + text + ")");
        Staircase stairs{argument, graph_.index(value)};
        for (const std::size_t parity : {0U, 1U}) {
            const NodeId threshold = draft_.add_internal_slot("stair", static_cast<double>(parity));
            stairs.thresholds[parity] = graph_.index(threshold);
            stairs.sides[parity] = graph_.index(less(threshold, argument, true, text));
        }
        draft_.model.staircases.push_back(stairs);
        return value;
    }

    NodeId equal(NodeId a, NodeId b, const std::string& text) {
        const NodeId not_above = less(a, b, true, text);
        return graph_.select(not_above, less(b, a, true, text), graph_.constant(0));
    }

    NodeId less(NodeId a, NodeId b, bool or_equal, const std::string& text) {
        if (const auto opposite = slots_.find({b, a, !or_equal}); opposite != slots_.end()) {
            return make_not(graph_, opposite->second);
        }
        const auto [entry, is_new] = slots_.try_emplace({a, b, or_equal});
        if (is_new) {
            entry->second = draft_.add_internal_slot("(" + text + ")");
            draft_.model.switches.push_back(
                {graph_.make(Op::subtract, b, a), graph_.index(entry->second), or_equal, text});
        }
        return entry->second;
    }

    Draft& draft_;
    Graph& graph_;
    std::map<std::tuple<NodeId, NodeId, bool>, NodeId> slots_;
};

bool holds_choices(const Graph& graph) {
    for (NodeId id = 0; id < graph.size(); ++id) {
        if (graph.op(id) == Op::select || graph.op(id) == Op::floor ||
            is_comparison(graph.op(id))) {
            return true;
        }
    }
    return false;
}

/// Those that have not become staircases.
void write_out_floors(Draft& draft) {
    Graph& graph = draft.model.graph;
    if (std::ranges::none_of(draft.switch_origins, [&](const auto& origin) {
            return graph.op(origin.first) == Op::floor;
        })) {
        return;
    }
    const auto replace = [&](NodeId original, std::span<const NodeId> x) -> std::optional<NodeId> {
        if (graph.op(original) != Op::floor) {
            return std::nullopt;
        }
        const std::size_t before = graph.size();
        const NodeId written_out = floor_by_bisection({graph, x[0]}).node();
        draft.spend(static_cast<double>(graph.size() - before), draft.spec.place);
        return written_out;
    };
    rewrite(graph, all_roots(draft.model), {.replace = replace});
}

} // namespace

std::vector<NodeId*> all_roots(Model& model) {
    std::vector<NodeId*> roots;
    const auto add = [&](auto& items, auto member) {
        for (auto& item : items) {
            roots.push_back(&std::invoke(member, item));
        }
    };
    add(model.initial, std::identity());
    add(model.rates, std::identity());
    add(model.orders, std::identity());
    add(model.lags.delays, &Delay::length);
    add(model.reactions, &Reaction::rate);
    add(model.noises, &Reaction::rate);
    add(model.outputs, &NamedNode::node);
    add(model.switches, &Switch::event_function);
    add(model.staircases, &Staircase::argument);
    add(model.increases, &Increase::of);
    for (std::vector<NodeId>& expression : model.expressions) {
        add(expression, std::identity());
    }
    for (MovableKnots& knots : model.movable_knots) {
        add(knots.times, std::identity());
    }
    for (Event& event : model.events) {
        add(event.times, std::identity());
        add(event.assignments, &Assignment::value);
        add(event.captures, &Assignment::value);
        for (std::optional<NodeId>* node :
             {&event.condition, &event.every, &event.until, &event.delay, &event.priority}) {
            if (*node) {
                roots.push_back(&**node);
            }
        }
    }
    return roots;
}

void add_switches(Draft& draft) {
    Model& model = draft.model;
    if (model.events.empty() && !holds_choices(model.graph)) {
        return;
    }
    // Conditions come first, so that a switch which an event shares keeps the event's wording.
    std::vector<NodeId*> roots;
    for (Event& event : model.events) {
        if (event.condition) {
            roots.push_back(&*event.condition);
        }
    }
    for (NodeId& rate : model.rates) {
        roots.push_back(&rate);
    }
    for (Reaction& reaction : model.reactions) {
        roots.push_back(&reaction.rate);
    }
    for (Reaction& noise : model.noises) {
        roots.push_back(&noise.rate);
    }
    SwitchMaker maker(draft);
    rewrite(model.graph, roots, {.replace = [&](NodeId original, std::span<const NodeId> operands) {
                return maker.replace(original, operands);
            }});
    for (std::size_t i = 0; i < model.events.size(); ++i) {
        const std::optional<Written>& when = draft.spec.events[i].when;
        if (when && model.graph.varies(model.events[i].condition.value_or(0))) {
            throw InputError(when->place, "'when' takes a condition, such as I > 100");
        }
    }
    write_out_floors(draft);
}

} // namespace episolve
