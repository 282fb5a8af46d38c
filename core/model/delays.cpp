#include "model/delays.hpp"

#include "base/limits.hpp"
#include "base/text.hpp"
#include "expr/scalar.hpp"
#include "model/by_state.hpp"
#include "model/draft.hpp"
#include "model/infection/infections.hpp"
#include "model/infection/terms.hpp"
#include "model/rewrite.hpp"
#include "model/switches.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>

namespace episolve {
namespace {

/// A table has its knot and four coefficients.
constexpr SlotId slots_of_table = 5;

/// The same operation on other operands. A comparison keeps the place where it was written.
NodeId remade(Draft& draft, NodeId original, std::span<const NodeId> operands) {
    const NodeId node = draft.model.graph.make(draft.model.graph.op(original), operands);
    if (const auto origin = draft.switch_origins.find(original);
        origin != draft.switch_origins.end()) {
        draft.switch_origins.emplace(node, origin->second);
    }
    return node;
}

std::string name_of_past(const Model& model, const std::string& name, std::uint32_t delay) {
    const std::string length = model.text_of(model.lags.delays[delay].length);
    return length.find(' ') == std::string::npos ? fmt::format("{}(t - {})", name, length)
                                                 : fmt::format("{}(t - ({}))", name, length);
}

void check_delay_lengths(const Model& model) {
    std::vector<NodeId> lengths(model.lags.delays.size());
    std::ranges::transform(model.lags.delays, lengths.begin(), &Delay::length);
    const std::vector<double> values = model.graph.evaluate(lengths, 0, {}, model.default_slots());
    for (const Delay& delay : model.lags.delays) {
        if (const double length = values[delay.length]; !(length >= 0 && std::isfinite(length))) {
            throw InputError(delay.place,
                             fmt::format("this delay is {}, but a delay is a finite time of 0 or "
                                         "more: a model cannot read its future",
                                         format_number(length)));
        }
    }
}

std::vector<NodeId*> roots_with_flows(Model& model) {
    std::vector<NodeId*> roots = all_roots(model);
    for (Flow& flow : model.flows) {
        roots.push_back(&flow.rate);
    }
    return roots;
}

/// With each delay's slot as a factor of the states that it delays, such a rate shows that slot.
bool leaves_infection_after_delay(Model model) {
    Graph& graph = model.graph;
    std::set<SlotId> acts;
    for (const Delay& delay : model.lags.delays) {
        acts.insert(delay.acts);
    }
    const auto marked = [&](NodeId node, std::span<const NodeId> x) -> std::optional<NodeId> {
        if (graph.op(node) != Op::select || graph.op(x[0]) != Op::parameter ||
            !acts.contains(graph.index(x[0]))) {
            return std::nullopt;
        }
        return graph.op(x[2]) == Op::state ? graph.make(Op::multiply, x[0], x[2]) : x[2];
    };
    rewrite(graph, roots_with_flows(model), {.replace = marked});
    for (const SlotId slot : acts) {
        model.slots[slot].value = 1;
    }
    try {
        const Infections found = find_infections(model, graph);
        return std::ranges::any_of(leaves_read(graph, found.transitions, Op::parameter),
                                   [&](SlotId slot) { return acts.contains(slot); });
    } catch (const NoThreshold&) {
        return false; // The model without its delays gives the same reason.
    }
}

} // namespace

NodeId Delayer::delayed(Draft& draft, NodeId node, NodeId length, const Place& place) {
    if (draft.model.graph.constant_value(length) == 0.0) {
        return node;
    }
    const std::uint32_t delay = delay_of(draft, length, place);
    // Delays within the node add to `images_`, which must not move this one meanwhile.
    Images images = std::move(images_[delay]);
    const NodeId result = moved(draft, node, delay, images);
    images_[delay] = std::move(images);
    return result;
}

std::uint32_t Delayer::delay_of(Draft& draft, NodeId length, const Place& place) {
    Graph& graph = draft.model.graph;
    Lags& lags = draft.model.lags;
    if (const auto known = delays_.find(length); known != delays_.end()) {
        return known->second;
    }
    if (!draft.is_constant(length)) {
        throw InputError(place, "a delay is constant: it may use parameters, but not t, a state, a "
                                "table or a parameter that an event sets");
    }
    limits::check(static_cast<double>(lags.delays.size() + 1), limits::delays, "different delays",
                  place);
    const auto slot = [&](const char* name) { return graph.index(draft.add_internal_slot(name)); };
    if (lags.empty()) {
        lags.middle = slot("(the middle of the window)");
        lags.scale = slot("(the scale of the window)");
        lags.start = slot("(the start)");
    }
    const auto delay = static_cast<std::uint32_t>(lags.delays.size());
    lags.delays.push_back({length, slot("(delayed)"), slot("(past the history)"), place});
    images_.push_back({{graph.time(), graph.make(Op::subtract, graph.time(), length)}});
    return delays_[length] = delay;
}

NodeId Delayer::moved(Draft& draft, NodeId root, std::uint32_t delay, Images& images) {
    Graph& graph = draft.model.graph;
    const Delay own = draft.model.lags.delays[delay];
    std::set<NodeId> needed;
    for (std::vector<NodeId> pending{root}; !pending.empty();) {
        const NodeId node = pending.back();
        pending.pop_back();
        if (!images.contains(node) && needed.insert(node).second && !pasts_.contains(node)) {
            std::ranges::copy(graph.operands(node), std::back_inserter(pending));
        }
    }
    draft.spend(static_cast<double>(needed.size()), own.place);
    std::vector<NodeId> operands;
    for (const NodeId node : needed) {
        if (const auto past = pasts_.find(node); past != pasts_.end()) {
            const auto [leaf, earlier] = past->second;
            const NodeId sum =
                graph.make(Op::add, draft.model.lags.delays[earlier].length, own.length);
            images[node] = past_of_leaf(draft, leaf, delay_of(draft, sum, own.place));
        } else if (graph.operands(node).empty()) {
            images[node] = past_of_leaf(draft, node, delay);
        } else {
            operands.clear();
            for (const NodeId operand : graph.operands(node)) {
                operands.push_back(images.at(operand));
            }
            images[node] = remade(draft, node, operands);
        }
    }
    return images.at(root);
}

NodeId Delayer::past_of_leaf(Draft& draft, NodeId leaf, std::uint32_t delay) {
    Graph& graph = draft.model.graph;
    if (const auto known = past_nodes_.find({leaf, delay}); known != past_nodes_.end()) {
        return known->second;
    }
    const bool is_state = graph.op(leaf) == Op::state;
    if (graph.op(leaf) == Op::parameter) {
        const Slot& slot = draft.model.slots[graph.index(leaf)];
        if (draft.depends_on(leaf, Dependence::increase) ||
            (slot.kind == Slot::Kind::internal && slot.name == "Rt")) {
            throw InputError(draft.model.lags.delays[delay].place,
                             fmt::format("{} is found only for rows, so it cannot be delayed",
                                         shortened(slot.name)));
        }
    }
    if (!is_state && !draft.depends_on(leaf, Dependence::event) &&
        !draft.depends_on(leaf, Dependence::table)) {
        return leaf;
    }
    const NodeId past = is_state ? add_state_lag(draft, graph.index(leaf), delay)
                                 : add_slot_lag(draft, graph.index(leaf), delay);
    const NodeId acts = graph.parameter(draft.model.lags.delays[delay].acts);
    const NodeId node = graph.select(acts, past, leaf);
    pasts_[node] = {leaf, delay};
    return past_nodes_[{leaf, delay}] = node;
}

NodeId Delayer::add_state_lag(Draft& draft, std::uint32_t state, std::uint32_t delay) {
    Model& model = draft.model;
    Graph& graph = model.graph;
    if (powers_.empty()) {
        const Scalar x =
            (Scalar(graph, graph.time()) - Scalar(graph, graph.parameter(model.lags.middle))) *
            Scalar(graph, graph.parameter(model.lags.scale));
        for (Scalar power = x.number(1); powers_.size() <= Lags::degree; power = power * x) {
            powers_.push_back(power.node());
        }
    }
    draft.spend(4 * Lags::degree, model.lags.delays[delay].place);
    const std::string name = name_of_past(model, model.states[state], delay);
    model.lags.of_states.push_back({state, delay, static_cast<SlotId>(model.slots.size())});
    std::vector<NodeId> pairs;
    for (const NodeId power : powers_) {
        pairs.insert(pairs.end(),
                     {draft.add_internal_slot(pairs.empty() ? name : "(past)"), power});
    }
    return polynomials_.emplace_back(graph.make(Op::dot, pairs));
}

NodeId Delayer::add_slot_lag(Draft& draft, SlotId slot, std::uint32_t delay) {
    Model& model = draft.model;
    const auto add_copy = [&](SlotId source, Dependence dependence) {
        const NodeId copy = draft.add_internal_slot(
            name_of_past(model, model.slots[source].name, delay), model.slots[source].value);
        draft.mark(copy, dependence);
        return copy;
    };
    const auto table = std::ranges::find_if(model.inputs, [&](const Input& input) {
        return slot >= input.first_slot && slot < input.first_slot + slots_of_table;
    });
    const auto first = static_cast<SlotId>(model.slots.size());
    if (table == model.inputs.end()) {
        model.lags.of_slots.push_back({slot, delay, first});
        return add_copy(slot, Dependence::event);
    }
    const auto source = static_cast<std::uint32_t>(table - model.inputs.begin());
    std::vector<Lag>& lags = model.lags.of_tables;
    auto lag = std::ranges::find_if(
        lags, [&](const Lag& known) { return known.source == source && known.delay == delay; });
    if (lag == lags.end()) {
        lag = lags.insert(lag, {source, delay, first});
        for (SlotId k = 0; k < slots_of_table; ++k) {
            add_copy(table->first_slot + k, Dependence::table);
        }
    }
    return model.graph.parameter(lag->first_slot + slot - table->first_slot);
}

void Delayer::finish(Draft& draft) {
    Model& model = draft.model;
    Graph& graph = model.graph;
    const std::vector<StateValue> histories =
        values_by_state(draft, draft.spec.history, "a history");
    for (const StateValue& history : histories) {
        if (history.given != nullptr && graph.uses_state(history.node)) {
            throw InputError(history.given->name.place,
                             "a history may use t and parameters, but no state");
        }
    }
    if (model.lags.empty()) {
        if (!draft.spec.history.empty()) {
            model.warnings.emplace_back("'history' has no effect, as the model has no delay");
        }
        return;
    }
    Images with_history;
    std::map<std::uint32_t, Images> before_start;
    for (std::size_t k = 0; k < polynomials_.size(); ++k) {
        const Lag lag = model.lags.of_states[k];
        const StateValue& history = histories[lag.source];
        if (history.given == nullptr) {
            continue;
        }
        const NodeId has_begun = graph.parameter(model.lags.delays[lag.delay].has_begun);
        Images& images = before_start[lag.delay];
        // Its clock stops at the start, past which it may mean nothing.
        images[graph.time()] = graph.select(has_begun, graph.parameter(model.lags.start),
                                            images_[lag.delay].at(graph.time()));
        const NodeId earlier = history.is_later_stage
                                   ? graph.constant(0)
                                   : moved(draft, history.node, lag.delay, images);
        with_history[polynomials_[k]] = graph.select(has_begun, polynomials_[k], earlier);
    }
    if (!with_history.empty()) {
        rewrite(graph, all_roots(model),
                {.replace = [&](NodeId node, std::span<const NodeId> operands) {
                    const auto found = with_history.find(node);
                    return found != with_history.end() ? found->second
                                                       : remade(draft, node, operands);
                }});
    }
    check_delay_lengths(model);
    if (!model.noises.empty()) {
        throw InputError(model.lags.delays.front().place,
                         "a model cannot have both delays and 'noise'");
    }
}

void drop_delays(const Lags& lags, Graph& graph, std::span<NodeId* const> roots) {
    std::map<NodeId, NodeId> values;
    for (const Delay& delay : lags.delays) {
        values[graph.parameter(delay.acts)] = graph.constant(0);
        values[graph.parameter(delay.has_begun)] = graph.constant(1);
    }
    rewrite(graph, roots, {.expand = [&](NodeId leaf) {
                const auto found = values.find(leaf);
                return found != values.end() ? std::optional(found->second) : std::nullopt;
            }});
}

Model without_delays(Model model) {
    if (!model.lags.empty()) {
        model.had_delayed_transitions =
            !model.infected.empty() && leaves_infection_after_delay(model);
        drop_delays(model.lags, model.graph, roots_with_flows(model));
        model.lags = {};
    }
    return model;
}

} // namespace episolve
