#include "study/sweep/lanes/schedule.hpp"

#include "base/limits.hpp"

#include <algorithm>
#include <cmath>

namespace episolve {
namespace {

/// A member that needs more goes to a single solve, which says whether it would ever end.
constexpr int most_lane_triggers_at_once = 2;
constexpr int most_lane_arrivals_at_once = 1000;
/// Of one event, at one time.
constexpr std::size_t most_lane_delays = 4;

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
      conditions_(model.graph, lane_conditions(model_), lanes),
      knots_{.changes = model.table_changes.data()} {
    knots_.time.fill(HUGE_VAL);
    next_time_.fill(HUGE_VAL);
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
        events_.back().until.fill(HUGE_VAL);
        std::vector<Appointment>& appointments = events_.back().appointments;
        appointments.resize(event.times.size());
        appointments.insert(appointments.end(), delay.size() * most_lane_delays,
                            {.ends_delay = true});
    }
}

void LaneSchedule::clear(std::uint32_t lanes) {
    for (const SlotId slot : changing_) {
        lanes_.fill(lanes_.edit_slot(slot, lanes), model_.slots[slot].value, lanes);
    }
}

void LaneSchedule::begin(std::uint32_t lanes) {
    stopped_ &= ~lanes;
    if (!model_.inputs.empty()) {
        lanes_.fill(knots_.index.data(), 0, lanes);
        lanes_.fill(knots_.time.data(), knots_.changes->time, lanes);
        load_tables(lanes);
    }
    book_events(lanes);
    if (switches_) {
        switches_->start(lanes);
    }
}

void LaneSchedule::book_events(std::uint32_t lanes) {
    timings_.evaluate();
    std::size_t next = 0;
    for (LaneEvent& event : events_) {
        for (std::uint32_t* bits :
             {&event.holds, &event.spent, &event.due_on_condition, &event.due_at_time}) {
            *bits &= ~lanes;
        }
        for_each_lane(event.rule->condition ? lanes : 0,
                      [&](std::size_t lane) { event.triggers[lane] = {}; });
        if (event.rule->every) {
            lanes_.lost |= lanes_.copy(event.every.data(), timings_[next++], lanes);
        }
        if (event.rule->until) {
            lanes_.lost |= lanes_.copy(event.until.data(), timings_[next++], lanes);
        }
        for (Appointment& appointment : event.appointments) {
            if (appointment.ends_delay) {
                lanes_.fill(appointment.time.data(), HUGE_VAL, lanes);
            } else {
                book_first(event, appointment, timings_[next++], lanes);
            }
        }
    }
    if (!events_.empty()) {
        lanes_.fill(next_time_.data(), -HUGE_VAL, lanes);
    }
    const TimeSpan span = lanes_.span;
    for (const MovableKnots& knots : model_.movable_knots) {
        std::uint32_t sound = lanes_.reached(timings_[next]);
        for (std::size_t k = 1; k < knots.times.size(); ++k, ++next) {
            sound &= lanes_.rows.at_most(timings_[next], timings_[next + 1], lanes_.count);
        }
        const double* last = timings_[next++];
        for_each_lane(lanes, [&](std::size_t lane) {
            sound &= last[lane] >= span.to - span.slack(span.to) ? ~0U : ~(1U << lane);
        });
        lanes_.lost |= lanes & ~sound;
    }
}

void LaneSchedule::book_first(LaneEvent& event, Appointment& appointment, const double* first,
                              std::uint32_t lanes) {
    lanes_.lost |= lanes_.copy(appointment.time.data(), first, lanes);
    const bool is_simple = !event.rule->every && !event.rule->until;
    const TimeSpan span = lanes_.span;
    const double earliest = span.from - span.slack(span.from);
    for_each_lane(
        is_simple ? lanes & lanes_.below(first, lanes_.time) : lanes, [&](std::size_t lane) {
            const double t = appointment.first[lane] = first[lane];
            const double every = event.every[lane];
            const double repeat = appointment.repeat[lane] =
                t >= earliest ? 0 : std::ceil((earliest - span.slack(t) - t) / every);
            const double length = std::min(span.to, event.until[lane]) - span.from;
            const bool is_sound =
                event.rule->every
                    ? every > 0 && length / every <= limits::event_repeats && repeat < 1e15
                    : t >= earliest;
            lanes_.lost |= is_sound ? 0 : 1U << lane;
            book(event, appointment, lane);
        });
}

void LaneSchedule::book(const LaneEvent& event, Appointment& appointment, std::size_t lane) const {
    // Counted from the first, so that rounding does not add up.
    const double t = appointment.first[lane] + appointment.repeat[lane] * event.every[lane];
    appointment.time[lane] = t <= event.until[lane] + lanes_.span.slack(t) ? t : HUGE_VAL;
}

void LaneSchedule::load_tables(std::uint32_t lanes) {
    lanes_.rows.pass_knots(knots_, lanes_.edit_slot(0, lanes), lanes_.time, lanes_.span, lanes,
                           lanes_.count);
}

std::uint32_t LaneSchedule::arrive(std::uint32_t lanes) {
    std::uint32_t over = 0;
    for (int arrivals = 0; lanes != 0; ++arrivals) {
        lanes_.lost |= arrivals > most_lane_arrivals_at_once ? lanes : 0;
        if (switches_) {
            switches_->turn(lanes);
        }
        if (!model_.inputs.empty()) {
            load_tables(lanes);
        }
        if (!events_.empty()) {
            fire_events(lanes & ~lanes_.lost);
        } else if (switches_) {
            switches_->settle(lanes);
        }
        over |= lanes & ~lanes_.lost & (stopped_ | lanes_.at_last());
        lanes &= ~(over | lanes_.lost);
        lanes_.rows.earliest_end(lanes_.end, knots_.time.data(), next_time_.data(), lanes_.span,
                                 lanes, lanes_.count);
        if (switches_) {
            switches_->shorten_segments(lanes);
        }
        lanes &= lanes_.reached(lanes_.end);
        if (lanes != 0) {
            lanes_.copy(lanes_.time, lanes_.end, lanes);
        }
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
        if (const std::uint32_t due = lanes & lanes_.reached(next_time_.data())) {
            take_appointments(due);
        }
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
        const std::uint32_t holds = lanes & lanes_.nonzero(conditions_[k]);
        std::uint32_t triggered = 0;
        for_each_lane(holds & ~event.holds & ~event.spent, [&](std::size_t lane) {
            const double t = lanes_.time[lane];
            if (t > event.until[lane] + lanes_.span.slack(t)) {
                return;
            }
            if (event.triggers[lane].note(t, lanes_.span) > most_lane_triggers_at_once) {
                lanes_.lost |= 1U << lane;
            }
            triggered |= 1U << lane;
        });
        event.holds = (event.holds & ~lanes) | holds;
        any |= event.due_on_condition = trigger(event, triggered);
    }
    return any;
}

// Here each event fires once an instant, and in the model's order. A single solve would follow even
// the rounding in their times.
void LaneSchedule::take_appointments(std::uint32_t lanes) {
    lanes_.fill(next_time_.data(), HUGE_VAL, lanes);
    LaneValues latest{};
    std::uint32_t taken = 0;
    for (LaneEvent& event : events_) {
        for (Appointment& appointment : event.appointments) {
            double* times = appointment.time.data();
            if (const std::uint32_t due = lanes & lanes_.reached(times)) {
                lanes_.lost |=
                    due & (event.due_at_time | (taken & lanes_.below(times, latest.data())));
                lanes_.copy(latest.data(), times, due);
                taken |= due;
                lanes_.fill(times, HUGE_VAL, due);
                for_each_lane(event.rule->every && !appointment.ends_delay ? due : 0,
                              [&](std::size_t lane) {
                                  ++appointment.repeat[lane];
                                  book(event, appointment, lane);
                              });
                event.due_at_time |=
                    appointment.ends_delay ? due : trigger(event, due & ~event.spent);
            }
            lanes_.rows.lower(next_time_.data(), times, lanes, lanes_.count);
        }
    }
}

std::uint32_t LaneSchedule::trigger(LaneEvent& event, std::uint32_t lanes) {
    if (!event.rule->delay || lanes == 0) {
        return lanes;
    }
    event.delay.evaluate();
    const std::uint32_t delayed = lanes & lanes_.nonzero(event.delay[0]);
    const auto ends = std::span(event.appointments).last(most_lane_delays);
    for_each_lane(delayed, [&](std::size_t lane) {
        const double delay = event.delay[0][lane];
        const auto free = std::ranges::find(ends, HUGE_VAL,
                                            [&](const Appointment& end) { return end.time[lane]; });
        if (delay > 0 && free != ends.end()) {
            free->time[lane] = lanes_.time[lane] + delay;
            next_time_[lane] = std::min(next_time_[lane], free->time[lane]);
        } else {
            lanes_.lost |= 1U << lane;
        }
    });
    return lanes & ~delayed;
}

void LaneSchedule::fire(LaneEvent& event, std::uint32_t lanes) {
    const Event& rule = *event.rule;
    lanes &= ~event.spent;
    event.spent |= rule.once ? lanes : 0;
    stopped_ |= rule.stop ? lanes : 0;
    event.values.evaluate();
    for (std::size_t k = 0; k < rule.assignments.size(); ++k) {
        const Assignment& assignment = rule.assignments[k];
        double* target = assignment.target == Assignment::Target::state
                             ? lanes_.state + assignment.index * lanes_.count
                             : lanes_.edit_slot(assignment.index, lanes);
        lanes_.lost |= lanes_.copy(target, event.values[k], lanes);
    }
}

} // namespace episolve
