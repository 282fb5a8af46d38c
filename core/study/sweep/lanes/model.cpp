#include "study/sweep/lanes/model.hpp"

#include "expr/builtins.hpp"
#include "expr/derivative.hpp"
#include "solve/feature_guard.hpp"
#include "solve/schedule.hpp"

#include <algorithm>
#include <cmath>
#include <set>

namespace episolve {
namespace {

/// The series of so many states, in every lane, no longer fit the cache.
constexpr std::size_t most_lane_states = 256;
/// Each switch, condition and event's time is looked at whenever any lane restarts.
constexpr std::size_t most_lane_events = 500;

bool has_series(const Graph& graph, NodeId expression) {
    return std::ranges::none_of(graph.reachable({&expression, 1}), [&](NodeId node) {
        const Op op = graph.op(node);
        if (op == Op::select) {
            return graph.varies(graph.operands(node)[0]);
        }
        return is_comparison(op) && graph.varies(node);
    });
}

bool lanes_can_schedule(const Model& model, TimeSpan span) {
    const auto is_simple = [](const Event& event) {
        return event.is_plain() && !event.times_move && !event.priority;
    };
    const auto covers = [&](const Input& input) { return coverage_fault(input, span).empty(); };
    std::size_t count = model.switches.size();
    for (const Event& event : model.events) {
        count += std::max<std::size_t>(event.times.size(), 1);
    }
    return count <= most_lane_events && std::ranges::all_of(model.events, is_simple) &&
           std::ranges::all_of(model.inputs, covers);
}

std::vector<TableChange> table_changes_within(const Model& model, TimeSpan span) {
    std::vector<bool> is_read(model.slots.size());
    for (NodeId node = 0; node < model.graph.size(); ++node) {
        if (model.graph.op(node) == Op::parameter) {
            is_read[model.graph.index(node)] = true;
        }
    }
    std::vector<TableChange> changes;
    for (const Input& input : model.inputs) {
        const auto passed = static_cast<std::size_t>(
            std::ranges::upper_bound(input.knots, span.from) - input.knots.begin());
        const std::size_t first = std::clamp<std::size_t>(passed, 1, input.cubics.size()) - 1;
        for (std::size_t j = first; j < input.cubics.size(); ++j) {
            const double time = j == first ? span.from : input.knots[j];
            if (time > span.to + span.slack(span.to)) {
                break;
            }
            for (SlotId k = 0; k < 5; ++k) {
                if (is_read[input.first_slot + k]) {
                    changes.push_back({time, k == 0 ? input.knots[j] : input.cubics[j][k - 1],
                                       input.first_slot + k});
                }
            }
        }
    }
    std::ranges::stable_sort(changes, {}, &TableChange::time);
    changes.push_back({HUGE_VAL});
    return changes;
}

/// Whether the node has the state as a factor.
bool vanishes_with(const Graph& graph, NodeId node, std::size_t state, int& budget) {
    const std::span<const NodeId> x = graph.operands(node);
    const auto vanishes = [&](NodeId operand) {
        return vanishes_with(graph, operand, state, budget);
    };
    if (--budget < 0 || !graph.uses_state(node)) {
        return graph.constant_value(node) == 0.0;
    }
    switch (graph.op(node)) {
    case Op::state: return graph.index(node) == state;
    case Op::multiply: return std::ranges::any_of(x, vanishes);
    case Op::add: return std::ranges::all_of(x, vanishes);
    case Op::select: return std::ranges::all_of(x.subspan(1), vanishes);
    case Op::divide: return vanishes(x[0]);
    default: return false;
    }
}

void find_compartments(const Model& model, LaneModel& lanes) {
    std::set<std::size_t> joined, drained;
    for (const Flow& flow : model.flows) {
        if (flow.to) {
            joined.insert(*flow.to);
        }
        if (flow.from) {
            joined.insert(*flow.from);
            if (int budget = 200; !vanishes_with(model.graph, flow.rate, *flow.from, budget)) {
                drained.insert(*flow.from);
            }
        }
    }
    const std::set<std::size_t>& doubtful = model.has_equations ? joined : drained;
    lanes.compartments.assign(joined.begin(), joined.end());
    lanes.drained.assign(doubtful.begin(), doubtful.end());
}

void add_switch(std::size_t index, NodeId function, LaneModel& lanes) {
    Graph& graph = lanes.graph;
    if (!graph.uses_state(function) && has_series(graph, function)) {
        const Seed along_time{graph.time(), graph.constant(1)};
        const NodeId slope = tangents(graph, {&function, 1}, {&along_time, 1})[0];
        if (!graph.varies(slope)) {
            lanes.timed_switches.push_back({index, slope});
            return;
        }
    }
    LevelSwitch level{index, function, graph.constant(0)};
    const std::span<const NodeId> x = graph.operands(function);
    if (graph.op(function) == Op::negate) {
        level = {index, x[0], level.level, -1};
    } else if (graph.op(function) == Op::subtract && !graph.varies(x[1])) {
        level = {index, x[0], x[1], 1};
    } else if (graph.op(function) == Op::subtract && !graph.varies(x[0])) {
        level = {index, x[1], x[0], -1};
    }
    lanes.level_switches.push_back(level);
}

/// A slope's state is left for the caller to add.
CurveRecipe recipe_of(Graph& graph, NodeId node, std::span<const NodeId> states) {
    if (graph.op(node) == Op::state) {
        return {CurveRecipe::Kind::state, {graph.index(node)}};
    }
    CurveRecipe sum{CurveRecipe::Kind::sum, {}};
    for (const JacobianEntry& entry : jacobian(graph, {&node, 1}, states)) {
        sum.states.push_back(entry.column);
        sum.weights.push_back(entry.node);
    }
    const auto varies = [&](NodeId weight) { return graph.varies(weight); };
    return graph.uses_time(node) || std::ranges::any_of(sum.weights, varies)
               ? CurveRecipe{CurveRecipe::Kind::slope, {}}
               : sum;
}

std::set<NodeId> nodes_with_curves(const Readings& readings, const LaneModel& lanes) {
    std::set<NodeId> nodes;
    for (const Readings::Single& integral : readings.integrals) {
        nodes.insert(integral.node);
    }
    for (const Readings::Extreme& extreme : readings.extremes) {
        nodes.insert(extreme.node);
    }
    for (const LevelSwitch& level : lanes.level_switches) {
        nodes.insert(level.quantity);
    }
    return nodes;
}

} // namespace

LaneModel::LaneModel(const Sweep& sweep) {
    const CompiledModel& compiled = *sweep.model;
    const Model& plain = compiled.model();
    const auto* batch =
        static_cast<const episolve_batch*>(sweep.method.method().ability(EPISOLVE_BATCH_ID));
    if (batch == nullptr || compiled.is_opaque() || !plain.lags.empty() || !plain.orders.empty() ||
        compiled.dimension() > most_lane_states || !(sweep.span.from < sweep.span.to) ||
        !lanes_can_schedule(plain, sweep.span)) {
        return;
    }
    flags = batch->size > offsetof(episolve_batch, flags) ? batch->flags : 0;
    graph = plain.graph;
    table_changes = table_changes_within(plain, sweep.span);
    find_compartments(plain, *this);
    for (std::size_t j = 0; j < plain.switches.size(); ++j) {
        add_switch(j, plain.switches[j].event_function, *this);
    }

    std::vector<NodeId> states, guarded = plain.rates, slopes;
    for (std::uint32_t i = 0; i < compiled.dimension(); ++i) {
        states.push_back(graph.state(i));
    }
    for (const NodeId node : nodes_with_curves(sweep.readings, *this)) {
        if (!has_series(graph, node)) {
            return;
        }
        CurveRecipe& recipe = curves[node] = recipe_of(graph, node, states);
        if (recipe.kind == CurveRecipe::Kind::slope) {
            recipe.states = {states.size() + slopes.size()};
            slopes.push_back(node);
            guarded.push_back(node);
        }
    }
    // A further state would change the steps that a Runge-Kutta method takes.
    if ((is_on_rates() && !slopes.empty()) ||
        (!is_reviewed() && !(compiled.is_smooth() && FeatureGuard(graph, guarded).empty()))) {
        return;
    }
    if (slopes.empty()) {
        model = sweep.model;
        return;
    }
    Model extended = plain;
    extended.groups.clear();
    for (const NodeId node : slopes) {
        extended.states.push_back(extended.text_of(node));
        extended.initial.push_back(extended.graph.constant(0));
        extended.rates.push_back(node);
    }
    model = std::make_shared<CompiledModel>(std::move(extended), compiled.kind());
}

} // namespace episolve
