#include "study/sweep/lanes/reader.hpp"

#include "table/table.hpp"

#include <algorithm>
#include <cmath>

namespace episolve {
namespace {

/// So many of a probe's times are sampled at once.
constexpr std::size_t sampled_together = 64;

std::vector<NodeId> nodes_read_at_end(const Readings& readings) {
    std::vector<NodeId> nodes;
    nodes.reserve(readings.finals.size() + readings.extremes.size());
    for (const Readings::Single& final : readings.finals) {
        nodes.push_back(final.node);
    }
    for (const Readings::Extreme& extreme : readings.extremes) {
        nodes.push_back(extreme.node);
    }
    return nodes;
}

} // namespace

LaneReader::Pointwise::Pointwise(const CompiledModel& model, std::span<const NodeId> nodes,
                                 LaneArrays& lanes)
    : lanes_(lanes), y_(model.dimension()) {
    const Graph& graph = model.model().graph;
    std::vector<NodeId> others;
    for (std::size_t n = 0; n < nodes.size(); ++n) {
        if (graph.op(nodes[n]) == Op::state) {
            states.push_back({graph.index(nodes[n]), n});
        } else {
            expressions.push_back(n);
            others.push_back(nodes[n]);
        }
    }
    for (const NodeId node : graph.reachable(others)) {
        if (graph.op(node) == Op::state) {
            inputs.push_back(graph.index(node));
        }
    }
    values_.resize(others.size());
    for (std::size_t lane = 0; lane < lanes.count && !others.empty(); ++lane) {
        evaluators_.push_back(model.function(others).evaluator());
    }
}

std::span<const double> LaneReader::Pointwise::evaluate(std::size_t lane, double t, const double* y,
                                                        std::size_t stride) {
    if ((stale >> lane & 1U) != 0) {
        evaluators_[lane]->set_parameters(lanes_.slots_of(lane));
        stale &= ~(1U << lane);
    }
    for (std::size_t k = 0; y != nullptr && k < inputs.size(); ++k) {
        y_[inputs[k]] = y[k * stride];
    }
    evaluators_[lane]->evaluate(t, y_.data(), values_.data());
    return values_;
}

void LaneReader::Pointwise::read_present(std::size_t lane, double* out, std::size_t stride) {
    const double* present = lanes_.state + lane;
    for (const auto& [state, position] : states) {
        out[position * stride] = present[state * lanes_.count];
    }
    if (!expressions.empty()) {
        for (const std::size_t state : inputs) {
            y_[state] = present[state * lanes_.count];
        }
        evaluate(lane, lanes_.time[lane], nullptr, 0);
        for (std::size_t k = 0; k < expressions.size(); ++k) {
            out[expressions[k] * stride] = values_[k];
        }
    }
}

LaneReader::LaneReader(const Sweep& sweep, const LaneModel& model, LaneArrays& lanes,
                       const LaneCurves& curves, const LaneRows& rows)
    : readings_(sweep.readings), lanes_(lanes), has_levels_(!model.level_switches.empty()),
      lasts_(readings_.finals.size() + readings_.extremes.size()),
      at_end_(*sweep.model, nodes_read_at_end(readings_), lanes), rows_(rows),
      reads_final_states_(at_end_.states.size() == readings_.width &&
                          readings_.finals.size() == readings_.width) {
    for (std::size_t k = 0; k <= lanes.degree; ++k) {
        weights_.push_back(1 / static_cast<double>(k + 1));
    }
    for (const Readings::Extreme& extreme : readings_.extremes) {
        extremes_.emplace_back(extreme, curves[extreme.node], lanes.math, roots_);
    }
    for (const Readings::Single& integral : readings_.integrals) {
        integrals_.push_back({curves[integral.node], integral.column});
    }
    for (const Readings::Probe& asked : readings_.probes) {
        Probe probe{
            {*sweep.model, asked.nodes, lanes}, asked.times, {}, asked.times.size(), asked.column};
        probe.times.resize(probe.count + most_lanes, HUGE_VAL);
        for (const double t : probe.times) {
            probe.dues.push_back(t + sweep.span.slack(t));
        }
        samples_.resize(std::max(samples_.size(), probe.nodes.inputs.size() * sampled_together));
        for (const auto& [state, position] : probe.nodes.states) {
            probe.states.push_back({state, position * probe.count});
        }
        for (const std::size_t state : probe.nodes.inputs) {
            probe.inputs.push_back({state, probe.inputs.size() * sampled_together});
        }
        probes_.push_back(std::move(probe));
    }
    next_read_.fill(HUGE_VAL);
}

void LaneReader::follow_slots(std::uint32_t lanes) {
    at_end_.stale |= lanes;
    for (Probe& probe : probes_) {
        probe.nodes.stale |= lanes;
    }
}

void LaneReader::start(std::uint32_t lanes) {
    for (LaneExtreme& extreme : extremes_) {
        for_each_lane(lanes, [&](std::size_t lane) { extreme.start(lane, rows_[lane]); });
    }
    for (Integral& integral : integrals_) {
        lanes_.fill(integral.totals.data(), 0, lanes);
    }
    for (Probe& probe : probes_) {
        for_each_lane(lanes, [&](std::size_t lane) {
            probe.next[lane] = 0;
            next_read_[lane] = std::min(next_read_[lane], probe.dues[0]);
        });
    }
}

void LaneReader::accept(std::uint32_t lanes, std::uint32_t at_ends) {
    for (LaneExtreme& extreme : extremes_) {
        extreme.accept(lanes, rows_);
    }
    for (Integral& integral : integrals_) {
        lanes_.math.integrate(integral.step, lanes, weights_.data(), integral.totals.data());
    }
    if (probes_.empty()) {
        return;
    }
    // As under a `Sampler`, a time at a step's very end waits, as an event may come first.
    for_each_lane(lanes & lanes_.below(next_read_.data(), lanes_.time), [&](std::size_t lane) {
        const double t = lanes_.time[lane];
        const bool may_switch = has_levels_ && (at_ends >> lane & 1U) == 0;
        const double until = t - (may_switch ? located_share * (t - lanes_.span.from) : 0);
        next_read_[lane] = HUGE_VAL;
        for (Probe& probe : probes_) {
            sample(probe, lane, until);
            next_read_[lane] = std::min(next_read_[lane], probe.dues[probe.next[lane]]);
        }
    });
}

void LaneReader::sample(Probe& probe, std::size_t lane, double until) {
    Pointwise& nodes = probe.nodes;
    for (std::size_t& first = probe.next[lane]; probe.dues[first] < until;) {
        const double* times = &probe.times[first];
        double* row = rows_[lane] + probe.column + first;
        const auto take = [&](std::span<const LaneSamples::Target> targets, double* values,
                              std::size_t room) {
            return lanes_.math.sample(
                lanes_.step_of(0), lane,
                {targets, times, &probe.dues[first], until, sampled_together, values, room});
        };
        const std::size_t count = take(probe.states, row, probe.count - first);
        if (!probe.inputs.empty()) {
            take(probe.inputs, samples_.data(), sampled_together);
        }
        for (std::size_t j = 0; j < count && !nodes.expressions.empty(); ++j) {
            const double* y = nodes.inputs.empty() ? nullptr : &samples_[j];
            const std::span<const double> values =
                nodes.evaluate(lane, times[j], y, sampled_together);
            for (std::size_t k = 0; k < values.size(); ++k) {
                row[nodes.expressions[k] * probe.count + j] = values[k];
            }
        }
        first += count;
    }
}

void LaneReader::finish(std::uint32_t lanes) {
    if (!reads_final_states_) {
        for_each_lane(lanes, [&](std::size_t lane) { finish_member(lane); });
        return;
    }
    for (const auto& [state, position] : at_end_.states) {
        const double* values = lanes_.state + state * lanes_.count;
        const std::size_t column = readings_.finals[position].column;
        for_each_lane(lanes, [&](std::size_t lane) { rows_[lane][column] = values[lane]; });
    }
}

void LaneReader::finish_member(std::size_t lane) {
    double* row = rows_[lane];
    const double t = lanes_.time[lane];
    at_end_.read_present(lane, lasts_.data(), 1);
    const double* last = lasts_.data();
    for (const Readings::Single& final : readings_.finals) {
        row[final.column] = *last++;
    }
    for (std::size_t k = 0; k < extremes_.size(); ++k) {
        // Where a quantity has no value, a single solve tells which readings are missing.
        lanes_.lost |= std::isfinite(*last) ? 0 : 1U << lane;
        extremes_[k].finish(lane, row);
        offer_extreme(row + readings_.extremes[k].column, readings_.extremes[k].sign, *last++, t);
    }
    for (const Integral& integral : integrals_) {
        row[integral.column] = integral.totals[lane];
    }
    for (Probe& probe : probes_) {
        std::size_t j = probe.next[lane];
        for (; probe.times[j] <= t + lanes_.span.slack(t); ++j) {
            probe.nodes.read_present(lane, row + probe.column + j, probe.count);
        }
        const std::size_t nodes = probe.nodes.states.size() + probe.nodes.expressions.size();
        for (std::size_t n = 0; n < nodes && j < probe.count; ++n) {
            std::fill_n(row + probe.column + n * probe.count + j, probe.count - j, missing);
        }
    }
}

void LaneReader::flush() {
    for (LaneExtreme& extreme : extremes_) {
        extreme.flush();
    }
}

} // namespace episolve
