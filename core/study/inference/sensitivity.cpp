#include "study/inference/sensitivity.hpp"

#include "solve/equations.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

namespace episolve {
namespace {

void add_direction(TangentModel& tangent, const Model& own, SlotId followed) {
    Model& model = tangent.model;
    Graph& graph = model.graph;
    const std::string name = own.slots[followed].name;
    const auto first = static_cast<std::uint32_t>(model.states.size());

    const auto lists = {&Event::captures, &Event::assignments};

    // A slot that an event sets carries its derivative in a slot beside it.
    std::map<SlotId, SlotId> changes{{followed, tangent.add_slot("d " + name)}};
    for (const Event& event : own.events) {
        for (const auto list : lists) {
            for (const Assignment& each : event.*list) {
                if (each.target == Assignment::Target::slot && !changes.contains(each.index)) {
                    changes[each.index] = tangent.add_slot(
                        fmt::format("d {}/d {}", own.slots[each.index].name, name));
                }
            }
        }
    }
    std::vector<Seed> seeds;
    seeds.reserve(changes.size() + own.states.size() + 1);
    for (const auto& change : changes) {
        seeds.push_back({graph.parameter(change.first), graph.parameter(change.second)});
    }
    for (std::uint32_t i = 0; i < own.states.size(); ++i) {
        seeds.push_back({graph.state(i), graph.state(first + i)});
        model.states.push_back(fmt::format("the sensitivity of {} to {}", own.states[i], name));
    }
    std::ranges::copy(tangents(graph, own.initial, seeds), std::back_inserter(model.initial));
    std::ranges::copy(tangents(graph, own.rates, seeds), std::back_inserter(model.rates));
    tangent.lengths.push_back(changes[followed]);
    tangent.delays.push_back(tangent.add_slot("d t/d " + name));
    tangent.seeds.push_back(seeds);

    seeds.push_back({graph.time(), graph.parameter(tangent.delays.back())});
    std::vector<NodeId> values;
    for (std::size_t e = 0; e < own.events.size(); ++e) {
        for (const auto list : lists) {
            std::ranges::transform(own.events[e].*list, std::back_inserter(values),
                                   &Assignment::value);
        }
        if (own.events[e].delay) {
            values.push_back(tangent.firing_changes[e][0]);
        }
    }
    values = tangents(graph, values, seeds);
    auto value = values.begin();
    for (std::size_t e = 0; e < own.events.size(); ++e) {
        for (const auto list : lists) {
            for (const Assignment& each : own.events[e].*list) {
                const bool to_state = each.target == Assignment::Target::state;
                (model.events[e].*list)
                    .push_back({each.target, to_state ? first + each.index : changes[each.index],
                                *value++});
            }
        }
        if (own.events[e].delay) {
            tangent.firing_changes[e].push_back(*value++);
        }
    }
}

/// For each root, its entry in `leading` and then its change along each direction.
std::vector<std::vector<NodeId>> with_changes(TangentModel& tangent, std::span<const NodeId> roots,
                                              std::span<const NodeId> leading) {
    std::vector<std::vector<NodeId>> rows;
    for (const NodeId node : leading) {
        rows.push_back({node});
    }
    for (const std::vector<Seed>& seeds : tangent.seeds) {
        const std::vector<NodeId> changes = tangents(tangent.model.graph, roots, seeds);
        for (std::size_t k = 0; k < rows.size(); ++k) {
            rows[k].push_back(changes[k]);
        }
    }
    return rows;
}

} // namespace

SlotId TangentModel::add_slot(const std::string& name) {
    model.slots.push_back({name, 0, Slot::Kind::internal});
    return static_cast<SlotId>(model.slots.size() - 1);
}

TangentModel with_tangents(Model model, std::span<const SlotId> followed) {
    model.reactions.clear();
    model.has_equations = true;
    model.flows.clear();
    model.outputs.clear();
    TangentModel tangent;
    tangent.own_states = model.states.size();
    Graph own_graph = std::exchange(model.graph, {});
    tangent.model = model;
    tangent.model.graph = std::move(own_graph);
    Graph& graph = tangent.model.graph;
    for (const Event& event : model.events) {
        std::vector<NodeId>& firing = tangent.firing_changes.emplace_back();
        if (event.delay) {
            firing.push_back(graph.make(Op::add, graph.time(), *event.delay));
        }
    }
    for (const SlotId slot : followed) {
        add_direction(tangent, model, slot);
    }

    std::vector<Seed> motion{{graph.time(), graph.constant(1)}};
    for (std::uint32_t i = 0; i < model.rates.size(); ++i) {
        motion.push_back({graph.state(i), model.rates[i]});
    }
    std::vector<NodeId> event_functions(model.switches.size());
    std::ranges::transform(model.switches, event_functions.begin(), &Switch::event_function);
    tangent.event_function_changes =
        with_changes(tangent, event_functions, tangents(graph, event_functions, motion));
    for (std::vector<NodeId>& changes : tangent.event_function_changes) {
        if (std::all_of(changes.begin() + 1, changes.end(),
                        [&](NodeId change) { return change == graph.constant(0); })) {
            changes.clear();
        }
    }
    std::vector<NodeId> timings;
    for (const Event& event : model.events) {
        for (const NodeId time : event.times) {
            timings.insert(timings.end(), {time, event.every.value_or(graph.constant(0))});
        }
    }
    for (const std::vector<NodeId>& row : with_changes(tangent, timings, timings)) {
        tangent.time_changes.insert(tangent.time_changes.end(), row.begin(), row.end());
    }
    return tangent;
}

std::vector<NodeId> with_changes_by_row(TangentModel& tangent, std::span<const NodeId> nodes) {
    Graph& graph = tangent.model.graph;
    const std::vector<Increase> own = tangent.model.increases;
    std::vector<NodeId> growing(own.size());
    std::ranges::transform(own, growing.begin(), &Increase::of);
    std::vector<NodeId> all(nodes.begin(), nodes.end());
    for (std::vector<Seed> seeds : tangent.seeds) {
        const std::vector<NodeId> changes = tangents(graph, growing, seeds);
        for (std::size_t k = 0; k < own.size(); ++k) {
            const SlotId slot = tangent.add_slot("d increase");
            tangent.model.increases.push_back({changes[k], slot});
            seeds.push_back({graph.parameter(own[k].slot), graph.parameter(slot)});
        }
        std::ranges::copy(tangents(graph, nodes, seeds), std::back_inserter(all));
    }
    return all;
}

JumpCondition::JumpCondition(const CompiledModel& compiled, const TangentModel& tangent)
    : compiled_(compiled), tangent_(tangent), own_rates_(compiled.model().rates),
      times_move_(std::ranges::any_of(compiled.model().events, &Event::times_move)),
      delays_(tangent.delays.size()) {
    own_rates_.resize(std::min(own_rates_.size(), tangent.own_states));
}

std::vector<double> JumpCondition::values_of(const std::vector<NodeId>& nodes, double t,
                                             std::span<const double> y,
                                             std::span<const double> slots) const {
    std::vector<double> values(nodes.size());
    if (!nodes.empty()) {
        const std::unique_ptr<Evaluator> evaluator = compiled_.function(nodes).evaluator();
        evaluator->set_parameters(slots);
        evaluator->evaluate(t, y.data(), values.data());
    }
    return values;
}

void JumpCondition::prepare(TimeSpan span, std::span<const double> slots) {
    span_ = span;
    waiting_.clear();
    times_ = values_of(tangent_.time_changes, span.from, std::vector<double>(compiled_.dimension()),
                       slots);
}

void JumpCondition::drift(double sign, double t, std::span<double> y,
                          std::span<const double> slots) const {
    if (max_norm(delays_) == 0) {
        return;
    }
    const std::vector<double> rates = values_of(own_rates_, t, y, slots);
    for (std::size_t k = 0; k < delays_.size(); ++k) {
        for (std::size_t i = 0; i < rates.size(); ++i) {
            y[(k + 1) * rates.size() + i] += sign * rates[i] * delays_[k];
        }
    }
}

void JumpCondition::event_delayed(std::size_t index, double t, std::span<const double> y,
                                  std::span<const double> slots) {
    waiting_.push_back(values_of(tangent_.firing_changes[index], t, y, slots));
}

void JumpCondition::follow_appointments(double t, std::span<const double> y,
                                        std::span<const double> slots) {
    const std::size_t width = delays_.size() + 1;
    // `time` and `period` each lead their changes.
    const auto follow = [&](const double* time, const double* period, double repeat) {
        if (std::abs(time[0] + repeat * period[0] - t) <= span_.slack(t) &&
            max_norm(delays_) == 0) {
            for (std::size_t k = 1; k < width; ++k) {
                delays_[k - 1] = time[k] + repeat * period[k];
            }
        }
    };
    if (times_move_) {
        times_ = values_of(tangent_.time_changes, t, y, slots);
    }
    for (std::size_t row = 0; row < times_.size(); row += 2 * width) {
        const double* time = &times_[row];
        const double* period = time + width;
        follow(time, period, *period > 0 ? std::max(0.0, std::round((t - *time) / *period)) : 0);
    }
    for (const std::vector<double>& firing : waiting_) {
        follow(firing.data(), firing.data(), 0);
    }
    std::erase_if(waiting_, [&](const std::vector<double>& firing) { return firing[0] <= t; });
}

void JumpCondition::before_jump(double t, std::span<double> y, std::span<double> slots,
                                std::optional<std::size_t> crossed) {
    std::ranges::fill(delays_, 0);
    if (crossed && !tangent_.event_function_changes[*crossed].empty()) {
        const std::vector<double> changes =
            values_of(tangent_.event_function_changes[*crossed], t, y, slots);
        // An event function that leaves zero with no speed, as I > 0 may at the start, has no time
        // to move.
        for (std::size_t k = 0; changes[0] != 0 && k < delays_.size(); ++k) {
            delays_[k] = -changes[k + 1] / changes[0];
        }
    }
    follow_appointments(t, y, slots);
    for (std::size_t k = 0; k < delays_.size(); ++k) {
        slots[tangent_.delays[k]] = delays_[k];
    }
    drift(1, t, y, slots);
}

void JumpCondition::after_jump(double t, std::span<double> y, std::span<double> slots) {
    drift(-1, t, y, slots);
}

} // namespace episolve
