#include "solve/schedule.hpp"

#include "base/interrupt.hpp"
#include "numerics/random.hpp"
#include "solve/diagnosis.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

namespace episolve {
namespace {

constexpr int most_firings_at_once = 3;
/// Events that fire one by one may count with each other's triggers.
constexpr int most_firings_in_a_cascade = 1000;

std::vector<NodeId> event_conditions(const Model& model) {
    std::vector<NodeId> nodes;
    for (const Event& event : model.events) {
        if (event.condition) {
            nodes.push_back(*event.condition);
        }
    }
    return nodes;
}

std::vector<NodeId> assigned_values(std::span<const Assignment> assignments) {
    std::vector<NodeId> values(assignments.size());
    std::ranges::transform(assignments, values.begin(), &Assignment::value);
    return values;
}

std::string span_fault(const std::string& table, double first, double last, TimeSpan span) {
    if (first <= span.from + span.slack(span.from) && last >= span.to - span.slack(span.to)) {
        return "";
    }
    return fmt::format(
        "the table of {} covers t = {} to {}, but the run goes from {} to {}; extend "
        "the table or shorten the run",
        table, first, last, span.from, span.to);
}

} // namespace

std::string coverage_fault(const Input& input, TimeSpan span) {
    return span_fault(input.name, input.knots.front(), input.knots.back(), span);
}

std::string coverage_fault(const Model& model, const MovableKnots& knots,
                           std::span<const double> slots, TimeSpan span) {
    Interpreter interpreter(model.graph, knots.times);
    const std::span<const double> times = interpreter(span.from, {}, slots);
    for (std::size_t j = 1; j < times.size(); ++j) {
        if (!(times[j - 1] <= times[j])) {
            return fmt::format("the table of {} needs rising times, but {} follows {}", knots.name,
                               times[j], times[j - 1]);
        }
    }
    return span_fault(knots.name, times.front(), times.back(), span);
}

Schedule::Schedule(const CompiledModel& model, SlotValues& slots)
    : model_(model.model()), slots_(slots), switches_(model, slots), agenda_(model, slots),
      conditions_(model, slots, event_conditions(model_)), events_(model_.events.size()) {
    for (std::size_t e = 0; e < model_.events.size(); ++e) {
        if (model_.events[e].condition) {
            conditional_.push_back(e);
        }
    }
}

void Schedule::begin(TimeSpan span, std::span<Observer* const> observers,
                     std::vector<std::string>& warnings) {
    span_ = span;
    observers_ = observers;
    stopped_ = false;
    is_start_ = true;
    tickets_ = ties_ = 0;
    switches_.begin(span);
    const auto fail_at = [](const std::string& fault) {
        if (!fault.empty()) {
            throw RunFailure(fault);
        }
    };
    for (const Input& input : model_.inputs) {
        fail_at(coverage_fault(input, span));
    }
    for (const MovableKnots& knots : model_.movable_knots) {
        fail_at(coverage_fault(model_, knots, slots_.values(), span));
    }
    load_tables(span.from);
    due_.clear();
    for (EventStatus& status : events_) {
        status.holds = status.spent = false;
        status.triggers = {};
        status.waiting.clear();
    }
    agenda_.begin(span, warnings);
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
    switches_.turn(t, y);
    if (next_knot_ <= t + span_.slack(t)) {
        load_tables(t);
    }
    for (;;) {
        throw_if_interrupted();
        switches_.settle(t, y);
        trigger_on_conditions(t, y);
        while (const std::optional<Agenda::Appointment> appointment = agenda_.take(t)) {
            if (appointment->source) {
                trigger(appointment->event, t, y);
            } else if (auto kept =
                           events_[appointment->event].waiting.extract(appointment->ticket)) {
                due_.push_back({appointment->event, false, std::move(kept.mapped())});
            }
        }
        if (due_.empty()) {
            return !stopped_;
        }
        fire_foremost(t, y);
        agenda_.reconsider(t);
    }
}

double Schedule::segment_end(double t, std::span<const double> y, double limit) {
    const double due = next_due();
    const double end = limit < due - 2 * span_.slack(limit) ? limit : due;
    return switches_.segment_end(t, y, end < span_.to - span_.slack(span_.to) ? end : span_.to);
}

std::span<const double> Schedule::evaluate(std::optional<Interpreter>& kept,
                                           std::span<const NodeId> nodes, double t,
                                           std::span<const double> y) {
    Interpreter& interpreter = kept ? *kept : kept.emplace(model_.graph, nodes);
    return interpreter(t, y, slots_.values());
}

void Schedule::trigger_on_conditions(double t, std::span<const double> y) {
    const std::span<const double> conditions = conditions_(t, y.data());
    for (std::size_t k = 0; k < conditional_.size(); ++k) {
        const std::size_t e = conditional_[k];
        const bool held = std::exchange(events_[e].holds, conditions[k] != 0);
        const Event& event = model_.events[e];
        if (events_[e].holds && !held && (event.at_start || !is_start_) && !agenda_.is_over(e, t)) {
            trigger(e, t, y);
        } else if (held && !events_[e].holds && !event.persistent) {
            events_[e].waiting.clear();
            std::erase_if(due_, [e](const DueEvent& due) { return due.event == e; });
        }
    }
    is_start_ = false;
}

void Schedule::trigger(std::size_t index, double t, std::span<const double> y) {
    const Event& event = model_.events[index];
    EventStatus& status = events_[index];
    if (status.spent) {
        return;
    }
    const int allowed = (event.is_plain() ? most_firings_at_once : most_firings_in_a_cascade) +
                        static_cast<int>(event.times.size());
    if ((event.condition || event.times_move) && status.triggers.note(t, span_) >= allowed) {
        throw RunFailure(fmt::format("event '{}' fires endlessly at {}: {} again at once",
                                     event.name, time_text(t),
                                     event.condition ? fmt::format("its condition, {}, turns true",
                                                                   model_.text_of(*event.condition))
                                                     : "its time comes"));
    }
    const double delay = event.delay ? evaluate(status.delay, {&*event.delay, 1}, t, y)[0] : 0;
    if (!(delay >= 0)) {
        throw RunFailure(fmt::format("event '{}' has a delay of {} at {}, but a delay is 0 or more",
                                     event.name, delay, time_text(t)));
    }
    std::vector<double> captured;
    if (!event.captures.empty()) {
        const std::span<const double> values =
            evaluate(status.captures, assigned_values(event.captures), t, y);
        captured.assign(values.begin(), values.end());
    }
    if (delay == 0) {
        due_.push_back({index, event.condition.has_value(), std::move(captured)});
        return;
    }
    status.waiting.emplace(++tickets_, std::move(captured));
    agenda_.book_end_of_delay(index, t + delay, tickets_);
    for (Observer* observer : observers_) {
        observer->event_delayed(index, t, y, slots_.values());
    }
}

void Schedule::fire_foremost(double t, std::span<double> y) {
    for (DueEvent& due : due_) {
        const Event& event = model_.events[due.event];
        if (event.priority) {
            due.priority = evaluate(events_[due.event].priority, {&*event.priority, 1}, t, y)[0];
        }
        if (std::isnan(due.priority)) {
            throw RunFailure(fmt::format("the priority of event '{}' is not a number", event.name));
        }
    }
    const auto is_random = [&](const DueEvent& due) {
        return model_.events[due.event].random_ties;
    };
    const auto rank = [&](const DueEvent& due) {
        return std::pair(due.priority, due.is_on_condition || is_random(due));
    };
    const std::pair<double, bool> foremost = rank(*std::ranges::max_element(due_, {}, rank));
    const auto is_foremost = [&](const DueEvent& due) { return rank(due) == foremost; };
    if (std::ranges::all_of(
            due_, [&](const DueEvent& due) { return model_.events[due.event].is_plain(); })) {
        for (const DueEvent& due : due_) {
            if (is_foremost(due)) {
                fire(due, t, y);
            }
        }
        std::erase_if(due_, is_foremost);
        return;
    }
    auto chosen = std::ranges::find_if(due_, is_foremost);
    // Each further candidate takes over with the chance that leaves all equally likely. The draws
    // are the same in every run, so that a second solve can check the first.
    std::uint64_t candidates = 1;
    for (auto other = chosen + 1; is_random(*chosen) && other != due_.end(); ++other) {
        if (is_foremost(*other) && is_random(*other) &&
            random_bits(0, ties_++) % ++candidates == 0) {
            chosen = other;
        }
    }
    fire(*chosen, t, y);
    due_.erase(chosen);
}

void Schedule::fire(const DueEvent& due, double t, std::span<double> y) {
    const std::size_t index = due.event;
    const Event& event = model_.events[index];
    EventStatus& status = events_[index];
    if (std::exchange(status.spent, event.once)) {
        return;
    }
    for (std::size_t k = 0; k < due.captured.size(); ++k) {
        slots_.set(event.captures[k].index, due.captured[k]);
    }
    const std::span<const double> values =
        evaluate(status.values,
                 status.values ? std::vector<NodeId>() : assigned_values(event.assignments), t, y);
    if (!are_finite(values)) {
        throw RunFailure(fmt::format(
            "event '{}' sets a value that is not finite: {}", event.name,
            non_finite_part(model_, assigned_values(event.assignments), {t, y, slots_.values()})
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
