#include "study/sweep/lane_reader.hpp"

#include "expr/builtins.hpp"

#include <algorithm>
#include <limits>

namespace episolve {
namespace {

/// The series of so many states, in every lane, no longer fit the cache.
constexpr std::size_t most_lane_states = 256;
/// With so many groups, a kernel does better to spread them over the vector unit.
constexpr std::size_t groups_that_fill_lanes = 8;

bool has_series(const Graph& graph, NodeId expression) {
    return std::ranges::none_of(graph.reachable({&expression, 1}), [&](NodeId node) {
        const Op op = graph.op(node);
        if (op == Op::select) {
            return graph.varies(graph.operands(node)[0]);
        }
        return is_comparison(op) && graph.varies(node);
    });
}

} // namespace

LaneModel::LaneModel(const Sweep& sweep) : kind(sweep.model->kind()) {
    const CompiledModel& plain = *sweep.model;
    if (sweep.method.method().ability(EPISOLVE_BATCH_ID) == nullptr || !plain.is_smooth() ||
        plain.is_opaque() || plain.dimension() > most_lane_states ||
        !(sweep.span.from < sweep.span.to)) {
        return;
    }
    const Graph& graph = plain.model().graph;
    std::vector<NodeId> expressions = sweep.readings.nodes_along_path();
    std::erase_if(expressions, [&](NodeId node) { return graph.op(node) == Op::state; });
    if (expressions.empty()) {
        model = sweep.model;
        return;
    }
    if (plain.model().groups.size() >= groups_that_fill_lanes ||
        !std::ranges::all_of(expressions, [&](NodeId node) { return has_series(graph, node); })) {
        return;
    }
    Model extended = plain.model();
    extended.groups.clear();
    for (const NodeId node : expressions) {
        state_of_expression[node] = extended.states.size();
        extended.states.push_back(extended.text_of(node));
        extended.initial.push_back(extended.graph.constant(0));
        extended.rates.push_back(node);
    }
    model = std::make_shared<CompiledModel>(std::move(extended), kind);
}

LaneReader::LaneReader(const Sweep& sweep, const LaneModel& model, const episolve_stepper& stepper)
    : stepper_(stepper), math_(lane_math(model.kind)) {
    const std::size_t lanes = stepper.lanes;
    const auto step_of_state = [&](std::size_t state) {
        return LaneStep{.lanes = lanes,
                        .degree = stepper.order,
                        .coefficients = stepper.coefficients + state * lanes,
                        .stride = model.model->dimension() * lanes,
                        .from = stepper.from,
                        .to = stepper.time,
                        .end_value = stepper.state + state * lanes};
    };
    std::map<NodeId, LaneStep> steps;
    expressions_.reserve(model.state_of_expression.size());
    for (const NodeId node : sweep.readings.nodes_along_path()) {
        const auto added = model.state_of_expression.find(node);
        if (added == model.state_of_expression.end()) {
            steps[node] = step_of_state(model.model->model().graph.index(node));
            continue;
        }
        LaneStep step = step_of_state(added->second);
        expressions_.push_back({step, stepper.state + added->second * lanes,
                                std::vector<double>((step.degree + 1) * lanes)});
        step.coefficients = expressions_.back().series.data();
        step.end_value = step.coefficients + step.degree * lanes;
        step.stride = lanes;
        --step.degree;
        steps[node] = step;
    }

    for (std::size_t k = 0; k <= stepper.order; ++k) {
        weights_.push_back(1 / static_cast<double>(k + 1));
    }
    for (const Readings::Extreme& extreme : sweep.readings.extremes) {
        extremes_.emplace_back(extreme, steps[extreme.node], math_, roots_);
    }
    for (const Readings::Single& integral : sweep.readings.integrals) {
        integrals_.push_back({steps[integral.node], integral.column});
    }
    for (const Readings::Probe& asked : sweep.readings.probes) {
        Probe probe{{}, asked.times, asked.times.size(), asked.column};
        probe.times.resize(probe.count + most_lanes, std::numeric_limits<double>::infinity());
        for (const NodeId node : asked.nodes) {
            probe.steps.push_back(steps[node]);
        }
        probes_.push_back(std::move(probe));
    }
}

void LaneReader::start(std::size_t lane, double* row) {
    rows_[lane] = row;
    for (LaneExtreme& extreme : extremes_) {
        extreme.start(lane, row);
    }
    for (Integral& integral : integrals_) {
        integral.totals[lane] = 0;
    }
    for (Probe& probe : probes_) {
        probe.next[lane] = 0;
    }
}

void LaneReader::accept(std::uint32_t lanes) {
    for (Expression& expression : expressions_) {
        math_.differentiate(expression.integral, expression.series.data());
        // From zero again, the next step's error is relative to the expression and not to its past.
        std::fill_n(expression.state, stepper_.lanes, 0.0);
    }
    for (LaneExtreme& extreme : extremes_) {
        extreme.accept(lanes, rows_);
    }
    for (Integral& integral : integrals_) {
        math_.integrate(integral.step, lanes, weights_.data(), integral.totals.data());
    }
    for (Probe& probe : probes_) {
        for_each_lane(lanes, [&](std::size_t lane) { sample(probe, lane); });
    }
}

void LaneReader::sample(Probe& probe, std::size_t lane) {
    const std::size_t first = probe.next[lane];
    std::size_t end = first;
    while (probe.times[end] <= stepper_.time[lane]) {
        ++end;
    }
    if (end == first) {
        return;
    }
    probe.next[lane] = end;
    double* values = rows_[lane] + probe.column + first;
    for (const LaneStep& step : probe.steps) {
        math_.sample(step, lane, &probe.times[first], end - first, values);
        values += probe.count;
    }
}

void LaneReader::finish(std::size_t lane) {
    for (const LaneExtreme& extreme : extremes_) {
        extreme.finish(lane, rows_[lane]);
    }
    for (const Integral& integral : integrals_) {
        rows_[lane][integral.column] = integral.totals[lane];
    }
}

void LaneReader::flush() {
    for (LaneExtreme& extreme : extremes_) {
        extreme.flush();
    }
}

} // namespace episolve
