#include "study/sweep/lanes/schedule.hpp"

#include "base/limits.hpp"

#include <algorithm>
#include <cmath>

namespace episolve {
namespace {

/// A member that needs more goes to a single solve, which says whether it would ever end.
constexpr int most_lane_triggers_at_once = 2;
constexpr int most_lane_arrivals_at_once = 1000;

std::vector<NodeId> lane_timings(const Model& model) {
    std::vector<NodeId> nodes;
    for (const Event& event : model.events) {
        for (const std::optional<NodeId>& node : {event.every, event.until}) {
            if (node) {
                nodes.push_back(*node);
            }
        }
        nodes.insert(nodes.end(), event.times.begin(), event.times.end());
    }
    for (const MovableKnots& knots : model.movable_knots) {
        nodes.insert(nodes.end(), knots.times.begin(), knots.times.end());
    }
    return nodes;
}

std::vector<NodeId> lane_conditions(const Model& model) {
    std::vector<NodeId> nodes;
    for (const Event& event : model.events) {
        if (event.condition) {
            nodes.push_back(*event.condition);
        }
    }
    return nodes;
}

} // namespace

LaneSchedule::LaneSchedule(const LaneModel& model, LaneArrays& lanes, LaneCurves& curves)
    : model_(model.model->model()), lanes_(lanes),
      timings_(model.graph, lane_timings(model_), lanes),
      conditions_(model.graph, lane_conditions(model_), lanes), passed_(model_.inputs.size()) {
    if (!model_.switches.empty()) {
        switches_.emplace(model, lanes, curves);
    }
    for (const Switch& one : model_.switches) {
        changing_.push_back(one.slot);
    }
    for (const Staircase& stairs : model_.staircases) {
        changing_.insert(changing_.end(),
                         {stairs.value, stairs.thresholds[0], stairs.thresholds[1]});
    }
    for (const Event& event : model_.events) {
        std::vector<NodeId> values;
        for (const Assignment& assignment : event.assignments) {
            values.push_back(assignment.value);
            if (assignment.target == Assignment::Target::slot) {
                changing_.push_back(assignment.index);
            } else {
                sets_states_ = true;
            }
        }
        if (event.condition) {
            conditional_.push_back(events_.size());
        }
        const std::span<const NodeId> delay =
            event.delay ? std::span(&*event.delay, 1) : std::span<const NodeId>();
        events_.push_back({&event, {model.graph, values, lanes}, {model.graph, delay, lanes}});
    }
}

void LaneSchedule::clear(std::size_t lane) {
    for (const SlotId slot : changing_) {
        lanes_.set_slot(slot, lane, model_.slots[slot].value);
    }
}

void LaneSchedule::begin(std::uint32_t lanes) {
    stopped_ &= ~lanes;
    timings_.evaluate();
    for_each_lane(lanes, [&](std::size_t lane) {
        for (auto& passed : passed_) {
            passed[lane] = 0;
        }
        load_tables(lane);
        book_events(lane);
        if (switches_) {
            switches_->start(lane);
        }
    });
}

void LaneSchedule::book_events(std::size_t lane) {
    const TimeSpan span = lanes_.span;
    const double earliest = span.from - span.slack(span.from);
    std::size_t next = 0;
    const auto timing = [&] { return timings_[next++][lane]; };
    bool is_sound = true;
    agendas_[lane].clear();
    for (std::size_t e = 0; e < events_.size(); ++e) {
        LaneEvent& event = events_[e];
        for (std::uint32_t* bits :
             {&event.holds, &event.spent, &event.due_on_condition, &event.due_at_time}) {
            *bits &= ~(1U << lane);
        }
        event.triggers[lane] = {};
        const double every = event.rule->every ? timing() : 0;
        const double until = event.until[lane] = event.rule->until ? timing() : HUGE_VAL;
        is_sound =
            is_sound && !std::isnan(until) &&
            (!event.rule->every || (every > 0 && (std::min(span.to, until) - span.from) / every <=
                                                     limits::event_repeats));
        for (std::size_t k = 0; k < event.rule->times.size(); ++k) {
            const double first = timing();
            const double repeat =
                first >= earliest ? 0 : std::ceil((earliest - span.slack(first) - first) / every);
            is_sound = is_sound && (first >= earliest || (every > 0 && repeat < 1e15));
            if (is_sound) {
                book(lane, {0, e, false, first, repeat, every, until});
            }
        }
    }
    for (const MovableKnots& knots : model_.movable_knots) {
        double time = timing();
        is_sound = is_sound && time <= span.from + span.slack(span.from);
        for (std::size_t k = 1; k < knots.times.size(); ++k) {
            const double before = std::exchange(time, timing());
            is_sound = is_sound && before <= time;
        }
        is_sound = is_sound && time >= span.to - span.slack(span.to);
    }
    lanes_.lost |= is_sound ? 0 : 1U << lane;
}

void LaneSchedule::book(std::size_t lane, Appointment appointment) {
    // Counted from the first, so that rounding does not add up.
    appointment.time = appointment.first + appointment.repeat * appointment.every;
    if (!(appointment.time > appointment.until + lanes_.span.slack(appointment.time))) {
        agendas_[lane].push_back(appointment);
        std::push_heap(agendas_[lane].begin(), agendas_[lane].end());
    }
}

void LaneSchedule::load_tables(std::size_t lane) {
    const double reached = lanes_.time[lane] + lanes_.span.slack(lanes_.time[lane]);
    double next = HUGE_VAL;
    for (std::size_t k = 0; k < passed_.size(); ++k) {
        const Input& input = model_.inputs[k];
        std::size_t passed = passed_[k][lane];
        if (passed == 0) {
            passed = static_cast<std::size_t>(std::ranges::upper_bound(input.knots, reached) -
                                              input.knots.begin());
        }
        while (passed < input.knots.size() && input.knots[passed] <= reached) {
            ++passed;
        }
        passed_[k][lane] = passed;
        next = passed < input.knots.size() ? std::min(next, input.knots[passed]) : next;
        const std::size_t j = std::clamp<std::size_t>(passed, 1, input.cubics.size()) - 1;
        lanes_.set_slot(input.first_slot, lane, input.knots[j]);
        for (std::size_t power = 0; power < 4; ++power) {
            lanes_.set_slot(input.first_slot + 1 + power, lane, input.cubics[j][power]);
        }
    }
    next_knot_[lane] = next;
}

std::uint32_t LaneSchedule::arrive(std::uint32_t lanes) {
    const TimeSpan span = lanes_.span;
    const double last = span.to - span.slack(span.to);
    std::uint32_t over = 0;
    for (int arrivals = 0; lanes != 0; ++arrivals) {
        lanes_.lost |= arrivals > most_lane_arrivals_at_once ? lanes : 0;
        if (switches_) {
            switches_->turn(lanes);
        }
        for_each_lane(passed_.empty() ? 0 : lanes, [&](std::size_t lane) { load_tables(lane); });
        if (!events_.empty()) {
            fire_events(lanes & ~lanes_.lost);
        } else if (switches_) {
            switches_->settle(lanes);
        }
        for_each_lane(std::exchange(lanes, 0) & ~lanes_.lost, [&](std::size_t lane) {
            double& t = lanes_.time[lane];
            if (t >= span.to || (stopped_ >> lane & 1U) != 0) {
                over |= 1U << lane;
                return;
            }
            const std::vector<Appointment>& agenda = agendas_[lane];
            double end = std::min(next_knot_[lane], agenda.empty() ? HUGE_VAL : agenda[0].time);
            end = end < last ? end : span.to;
            lanes_.end[lane] = end = switches_ ? switches_->segment_end(lane, end) : end;
            if (end - t <= span.slack(end)) {
                t = end;
                lanes |= 1U << lane;
            }
        });
    }
    return over;
}

// Events on conditions come first, and after each firing the conditions are read again.
void LaneSchedule::fire_events(std::uint32_t lanes) {
    while (lanes != 0) {
        if (switches_) {
            switches_->settle(lanes);
        }
        const std::uint32_t on_conditions = conditional_.empty() ? 0 : trigger_on_conditions(lanes);
        for_each_lane(lanes, [&](std::size_t lane) { take_appointments(lane); });
        std::uint32_t fired = 0;
        for (LaneEvent& event : events_) {
            const std::uint32_t at_time = event.due_at_time & lanes & ~on_conditions;
            if (const std::uint32_t due = std::exchange(event.due_on_condition, 0) | at_time) {
                event.due_at_time &= ~at_time;
                fire(event, due);
                fired |= due;
            }
        }
        // Without switches, what has fired can bring on nothing more.
        lanes = switches_ || !conditional_.empty() ? fired & ~lanes_.lost : 0;
    }
}

std::uint32_t LaneSchedule::trigger_on_conditions(std::uint32_t lanes) {
    conditions_.evaluate();
    std::uint32_t any = 0;
    for (std::size_t k = 0; k < conditional_.size(); ++k) {
        LaneEvent& event = events_[conditional_[k]];
        std::uint32_t holds = 0;
        for_each_lane(
            lanes, [&](std::size_t lane) { holds |= conditions_[k][lane] != 0 ? 1U << lane : 0; });
        for_each_lane(holds & ~event.holds & ~event.spent, [&](std::size_t lane) {
            const double t = lanes_.time[lane];
            if (t > event.until[lane] + lanes_.span.slack(t)) {
                return;
            }
            if (event.triggers[lane].note(t, lanes_.span) > most_lane_triggers_at_once) {
                lanes_.lost |= 1U << lane;
            }
            event.due_on_condition |= trigger(conditional_[k], lane) ? 1U << lane : 0;
        });
        event.holds = (event.holds & ~lanes) | holds;
        any |= event.due_on_condition;
    }
    return any;
}

void LaneSchedule::take_appointments(std::size_t lane) {
    std::vector<Appointment>& agenda = agendas_[lane];
    const double reached = lanes_.time[lane] + lanes_.span.slack(lanes_.time[lane]);
    const std::uint32_t bit = 1U << lane;
    for (std::size_t least = 0;
         !agenda.empty() && agenda[0].time <= reached && (lanes_.lost & bit) == 0;) {
        std::pop_heap(agenda.begin(), agenda.end());
        Appointment due = agenda.back();
        agenda.pop_back();
        LaneEvent& event = events_[due.event];
        if (due.ends_delay || ((event.spent & bit) == 0 && trigger(due.event, lane))) {
            // Here each event fires once an instant, and in the model's order.
            lanes_.lost |= due.event < least ? bit : event.due_at_time & bit;
            least = due.event + 1;
            event.due_at_time |= bit;
        }
        if (due.every > 0) {
            ++due.repeat;
            book(lane, due);
        }
    }
}

bool LaneSchedule::trigger(std::size_t index, std::size_t lane) {
    LaneEvent& event = events_[index];
    if (!event.rule->delay) {
        return true;
    }
    event.delay.evaluate();
    const double delay = event.delay[0][lane];
    if (delay > 0) {
        book(lane, {.event = index,
                    .ends_delay = true,
                    .first = lanes_.time[lane] + delay,
                    .until = HUGE_VAL});
    }
    lanes_.lost |= delay >= 0 ? 0 : 1U << lane;
    return delay == 0;
}

void LaneSchedule::fire(LaneEvent& event, std::uint32_t lanes) {
    const Event& rule = *event.rule;
    lanes &= ~event.spent;
    event.spent |= rule.once ? lanes : 0;
    stopped_ |= rule.stop ? lanes : 0;
    event.values.evaluate();
    for (std::size_t k = 0; k < rule.assignments.size(); ++k) {
        const Assignment& assignment = rule.assignments[k];
        for_each_lane(lanes, [&](std::size_t lane) {
            const double value = event.values[k][lane];
            lanes_.lost |= std::isfinite(value) ? 0 : 1U << lane;
            if (assignment.target == Assignment::Target::state) {
                lanes_.state[assignment.index * lanes_.count + lane] = value;
            } else {
                lanes_.set_slot(assignment.index, lane, value);
            }
        });
    }
}

} // namespace episolve
