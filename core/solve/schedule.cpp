#include "solve/schedule.hpp"

#include "solve/diagnosis.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <tuple>

namespace episolve {
namespace {

constexpr int most_firings_at_once = 3;

std::vector<NodeId> event_times(const Model& model) {
    std::vector<NodeId> nodes;
    for (const Event& event : model.events) {
        nodes.insert(nodes.end(), event.times.begin(), event.times.end());
    }
    return nodes;
}

std::vector<NodeId> event_conditions(const Model& model) {
    std::vector<NodeId> nodes;
    for (const Event& event : model.events) {
        if (event.condition) {
            nodes.push_back(*event.condition);
        }
    }
    return nodes;
}

} // namespace

std::string coverage_fault(const Input& input, TimeSpan span) {
    if (input.knots.front() <= span.from + span.slack(span.from) &&
        input.knots.back() >= span.to - span.slack(span.to)) {
        return "";
    }
    return fmt::format(
        "the table of {} covers t = {} to {}, but the run goes from {} to {}; extend "
        "the table or shorten the run",
        input.name, input.knots.front(), input.knots.back(), span.from, span.to);
}

Schedule::Schedule(const CompiledModel& model, SlotValues& slots)
    : model_(model.model()), slots_(slots), switches_(model, slots),
      times_(model, slots, event_times(model_)),
      conditions_(model, slots, event_conditions(model_)), no_state_(model.dimension()) {
    for (const Event& event : model_.events) {
        std::vector<NodeId> values;
        values.reserve(event.assignments.size());
        for (const Assignment& assignment : event.assignments) {
            values.push_back(assignment.value);
        }
        events_.push_back({NodeFunction(model, slots, values)});
    }
}

void Schedule::begin(TimeSpan span, std::span<Observer* const> observers,
                     std::vector<std::string>& warnings) {
    span_ = span;
    observers_ = observers;
    stopped_ = false;
    switches_.begin(span);
    for (const Input& input : model_.inputs) {
        if (const std::string fault = coverage_fault(input, span); !fault.empty()) {
            throw RunFailure(fault);
        }
    }
    load_tables(span.from);

    appointments_.clear();
    next_appointment_ = 0;
    const double* time = times_(span.from, no_state_.data()).data();
    for (std::size_t e = 0; e < events_.size(); ++e) {
        events_[e].holds = events_[e].spent = false;
        events_[e].firings = {};
        const Event& event = model_.events[e];
        bool early = false;
        for (const double* end = time + event.times.size(); time != end; ++time) {
            if (std::isnan(*time)) {
                throw RunFailure(fmt::format("the time of event '{}' is not a number", event.name));
            }
            if (*time >= span.from - span.slack(span.from)) {
                appointments_.push_back({*time, e});
            } else if (!std::exchange(early, true)) {
                warnings.push_back(fmt::format("event '{}' at {} comes before the run starts, and "
                                               "is not applied",
                                               event.name, time_text(*time)));
            }
        }
    }
    std::ranges::sort(appointments_, {},
                      [](const Appointment& a) { return std::tie(a.time, a.event); });
}

void Schedule::load_tables(double t) {
    next_knot_ = std::numeric_limits<double>::infinity();
    for (const Input& input : model_.inputs) {
        const auto after = std::ranges::upper_bound(input.knots, t + span_.slack(t));
        if (after != input.knots.end()) {
            next_knot_ = std::min(next_knot_, *after);
        }
        const auto passed = static_cast<std::size_t>(after - input.knots.begin());
        const std::size_t j = std::clamp<std::size_t>(passed, 1, input.cubics.size()) - 1;
        const std::span<double> slots = slots_.edit().subspan(input.first_slot);
        slots[0] = input.knots[j];
        std::ranges::copy(input.cubics[j], slots.begin() + 1);
    }
}

bool Schedule::arrive(double t, std::span<double> y) {
    const double now = t + span_.slack(t);
    switches_.turn(t, y);
    if (next_knot_ <= now) {
        load_tables(t);
    }
    fire_on_conditions(t, y);
    const std::size_t first = next_appointment_;
    while (next_appointment_ < appointments_.size() &&
           appointments_[next_appointment_].time <= now) {
        fire(appointments_[next_appointment_++].event, t, y);
    }
    if (next_appointment_ != first) {
        fire_on_conditions(t, y);
    }
    return !stopped_;
}

double Schedule::segment_end(double t, std::span<const double> y) {
    double end = next_knot_;
    if (next_appointment_ < appointments_.size()) {
        end = std::min(end, appointments_[next_appointment_].time);
    }
    return switches_.segment_end(t, y, end < span_.to - span_.slack(span_.to) ? end : span_.to);
}

void Schedule::fire_on_conditions(double t, std::span<double> y) {
    for (bool fired = true; fired;) {
        fired = false;
        switches_.settle(t, y);
        const double* condition = conditions_(t, y.data()).data();
        for (std::size_t e = 0; e < events_.size(); ++e) {
            if (!model_.events[e].condition) {
                continue;
            }
            EventStatus& status = events_[e];
            const bool held = std::exchange(status.holds, *condition++ != 0);
            if (!status.holds || held || status.spent) {
                continue;
            }
            if (status.firings.note(t, span_) >= most_firings_at_once) {
                throw RunFailure(fmt::format("event '{}' fires endlessly at {}: its condition, {}, "
                                             "turns true again at once",
                                             model_.events[e].name, time_text(t),
                                             model_.text_of(*model_.events[e].condition)));
            }
            fire(e, t, y);
            fired = true;
        }
    }
}

void Schedule::fire(std::size_t index, double t, std::span<double> y) {
    const Event& event = model_.events[index];
    EventStatus& status = events_[index];
    if (std::exchange(status.spent, event.once)) {
        return;
    }
    const std::span<const double> values = status.values(t, y.data());
    if (!are_finite(values)) {
        throw RunFailure(
            fmt::format("event '{}' sets a value that is not finite: {}", event.name,
                        non_finite_part(model_, status.values.nodes(), {t, y, slots_.values()})
                            .value_or(time_text(t))));
    }
    for (std::size_t k = 0; k < values.size(); ++k) {
        const Assignment& assignment = event.assignments[k];
        if (assignment.target == Assignment::Target::state) {
            y[assignment.index] = values[k];
        } else {
            slots_.set(assignment.index, values[k]);
        }
    }
    stopped_ = stopped_ || event.stop;
    for (Observer* observer : observers_) {
        observer->event(index, t);
    }
}

} // namespace episolve
