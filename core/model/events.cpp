#include "model/events.hpp"

#include "base/text.hpp"
#include "expr/builtins.hpp"
#include "model/definitions.hpp"
#include "model/lists.hpp"
#include "model/lowering.hpp"
#include "model/stages.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

namespace episolve {
namespace {

/// For what is taken once, at the start of a run.
std::optional<NodeId> unchanging_time(Draft& draft, const std::optional<Written>& written,
                                      std::string_view what) {
    if (!written) {
        return std::nullopt;
    }
    const NodeId node = lower_fixed_time(draft, *written, what);
    if (draft.depends_on(node, Dependence::event)) {
        throw InputError(written->place,
                         fmt::format("{} cannot use a parameter that an event sets; for a changing "
                                     "period, write 'at: next' and let the event set 'next'",
                                     what));
    }
    return node;
}

/// Whether it passes through values, and does not just jump between them as a flag or a floor does.
bool moves_continuously(const Model& model, NodeId comparison) {
    const Graph& graph = model.graph;
    std::set<NodeId> seen;
    std::vector<NodeId> pending(graph.operands(comparison).begin(),
                                graph.operands(comparison).end());
    while (!pending.empty()) {
        const NodeId id = pending.back();
        pending.pop_back();
        const Op op = graph.op(id);
        if (op == Op::time ||
            (op == Op::state &&
             (model.rates.empty() || graph.constant_value(model.rates[graph.index(id)]) != 0.0))) {
            return true;
        }
        if (graph.varies(id) && op != Op::floor && !is_comparison(op) && seen.insert(id).second) {
            std::ranges::copy(graph.operands(id), std::back_inserter(pending));
        }
    }
    return false;
}

/// Whether it compares mod(a, b) with the 0 that it only touches: as mod(a, b) <= 0, or > 0.
bool tests_for_no_remainder(const Graph& graph, NodeId node) {
    const Op op = graph.op(node);
    if (op != Op::less && op != Op::less_equal) {
        return false;
    }
    const NodeId remainder = graph.operands(node)[op == Op::less ? 1 : 0];
    if (graph.constant_value(graph.operands(node)[op == Op::less ? 0 : 1]) != 0.0 ||
        graph.op(remainder) != Op::subtract) {
        return false;
    }
    const NodeId multiple = graph.operands(remainder)[1];
    return graph.op(graph.op(multiple) == Op::multiply ? graph.operands(multiple)[1] : multiple) ==
           Op::floor;
}

/// `when: I == 100` holds for an instant only, which no solver lands on.
void check_for_instants(const Draft& draft, NodeId condition) {
    const Graph& graph = draft.model.graph;
    std::set<NodeId> seen;
    for (std::vector<NodeId> pending = {condition}; !pending.empty();) {
        const NodeId node = pending.back();
        pending.pop_back();
        if (!seen.insert(node).second) {
            continue;
        }
        const std::span<const NodeId> x = graph.operands(node);
        const bool is_negation = graph.op(node) == Op::select && graph.constant_value(x[1]) == 0.0;
        if (graph.op(node) == Op::select && !is_negation) {
            pending.insert(pending.end(), x.begin(), x.end());
        }
        const bool is_equality = graph.op(node) == Op::equal;
        if ((is_equality || tests_for_no_remainder(graph, node)) &&
            moves_continuously(draft.model, node)) {
            const SwitchOrigin& origin = draft.switch_origins.at(node);
            throw InputError(
                place_within(*origin.written, origin.offset),
                fmt::format(
                    "'{}' {}, or use 'at' for a time, with 'every' if it recurs", origin.text,
                    is_equality
                        ? "would hold for an instant only; say from which side with >= or <="
                        : "turns for an instant only; compare with a part of the period"));
        }
    }
}

NodeId event_condition(Draft& draft, const Written& written) {
    const NodeId condition = lower_number(draft, written, "an event's condition");
    if (parse_number(written.text)) {
        throw InputError(written.place,
                         "'when' takes a condition such as I > 100; use 'at' for a time");
    }
    check_for_instants(draft, condition);
    return condition;
}

/// Whether a new value is 0 wherever the sparse `current` has no entry.
bool stays_within(const Graph& graph, const Tensor& value, const Tensor& current,
                  const Selection& part) {
    for (std::size_t entry = 0; entry < value.nodes.size(); ++entry) {
        if (graph.constant_value(value.nodes[entry]) != 0.0 &&
            (value.shape != part.shape() || !current.entry(part[value.position(entry)]))) {
            return false;
        }
    }
    return true;
}

void add_timing(Draft& draft, const EventSpec& written, Event& event) {
    if (written.when.has_value() != written.at.empty()) {
        throw InputError(written.place, "an event takes either 'at' or 'when'");
    }
    if (written.every && written.when) {
        throw InputError(written.every->place, "'every' repeats the times of 'at'; an event with "
                                               "'when' fires each time that it turns true");
    }
    if (!written.when && !(written.at_start && written.persistent)) {
        throw InputError(written.place,
                         "'at_start' and 'persistent' concern a condition, so they need 'when'");
    }
    for (const Written& time : written.at) {
        event.times.push_back(lower_fixed_time(draft, time, "an event's time"));
        event.times_move =
            event.times_move || draft.depends_on(event.times.back(), Dependence::event);
    }
    if (written.when) {
        event.condition = event_condition(draft, *written.when);
    }
    event.every = unchanging_time(draft, written.every, "'every'");
    event.until = unchanging_time(draft, written.until, "'until'");
    if (written.delay) {
        event.delay = lower_number(draft, *written.delay, "an event's delay");
    }
    if (written.priority) {
        event.priority = lower_number(draft, *written.priority, "an event's priority");
    }
}

void add_assignments(Draft& draft, const NamedValue& setting, std::set<NodeId>& already_set,
                     Event& event) {
    Graph& graph = draft.model.graph;
    const Reference target =
        draft.refer(setting.name, {Symbol::Kind::parameter, Symbol::Kind::state});
    const Tensor& current = target.symbol->tensor;
    const Selection part = draft.select(target, current.shape);
    const Tensor value = lower_value(draft, setting, &part.shape());
    check_shape(draft, value.shape, part.shape(),
                fmt::format("as it is declared, '{}'", setting.name.text), setting.name.place);
    const std::vector<std::pair<std::size_t, std::size_t>> entries = current.entries(part);
    draft.spend(static_cast<double>(entries.size()), setting.name.place);
    if (entries.size() < part.size() && !stays_within(graph, value, current, part)) {
        throw InputError(setting.name.place,
                         fmt::format("'{}' is given as pairs, and this would fill those that are "
                                     "absent; scale it, or set single pairs",
                                     setting.name.text));
    }
    const Projection in_value(draft.dimensions(), part.shape(), value.shape);
    for (const auto& [entry, element] : entries) {
        const NodeId node = current.nodes[entry];
        const NodeId after = value.at(in_value(element));
        if (!already_set.insert(node).second) {
            throw InputError(setting.name.place,
                             fmt::format("this event sets '{}' twice", setting.name.text));
        }
        if (target.symbol->kind == Symbol::Kind::state) {
            assign_total(draft, *target.symbol, entry, after, event.assignments);
            continue;
        }
        const auto [slot, flag] = slots_to_assign(graph, node);
        event.assignments.push_back({Assignment::Target::slot, slot, after});
        if (flag) {
            event.assignments.push_back({Assignment::Target::slot, *flag, graph.constant(1)});
        }
    }
}

} // namespace

std::string trigger_of(const EventSpec& event) {
    std::vector<std::string> times(event.at.size());
    std::ranges::transform(event.at, times.begin(), &Written::text);
    const auto phrase = [](const char* word, const std::optional<Written>& value) {
        return value ? word + std::string(trim(value->text)) : "";
    };
    return (event.when ? phrase("when ", event.when) : "at " + listed(times)) +
           phrase(" every ", event.every) + phrase(" until ", event.until) +
           phrase(", delayed by ", event.delay);
}

std::string name_of(const EventSpec& event) {
    return event.name.empty() ? trigger_of(event) : event.name;
}

void add_events(Draft& draft) {
    for (const EventSpec& written : draft.spec.events) {
        Event event;
        event.name = name_of(written);
        event.once = written.once;
        event.stop = written.stop;
        event.at_start = written.at_start;
        event.persistent = written.persistent;
        event.random_ties = written.random_ties;
        add_timing(draft, written, event);
        std::set<NodeId> already_set;
        draft.captures = &event.captures;
        for (const NamedValue& setting : written.set) {
            add_assignments(draft, setting, already_set, event);
        }
        draft.captures = nullptr;
        draft.model.events.push_back(std::move(event));
    }
}

} // namespace episolve
