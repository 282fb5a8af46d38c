#include "solve/agenda.hpp"

#include "base/limits.hpp"
#include "solve/diagnosis.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>

namespace episolve {
namespace {

constexpr double never = std::numeric_limits<double>::infinity();

std::vector<NodeId> timing_nodes(const Model& model) {
    std::vector<NodeId> nodes;
    for (const Event& event : model.events) {
        nodes.insert(nodes.end(), event.times.begin(), event.times.end());
        for (const std::optional<NodeId>& node : {event.every, event.until}) {
            if (node) {
                nodes.push_back(*node);
            }
        }
    }
    return nodes;
}

std::vector<NodeId> movable_time_nodes(const Model& model) {
    std::vector<NodeId> nodes;
    for (const Event& event : model.events) {
        if (event.times_move) {
            nodes.insert(nodes.end(), event.times.begin(), event.times.end());
        }
    }
    return nodes;
}

} // namespace

Agenda::Agenda(const CompiledModel& model, const SlotValues& slots)
    : model_(model.model()), slots_(slots), timings_(model_.graph, timing_nodes(model_)),
      movable_times_(model_.graph, movable_time_nodes(model_)), events_(model_.events.size()) {
    for (std::size_t e = 0; e < model_.events.size(); ++e) {
        for (std::size_t k = 0; k < model_.events[e].times.size(); ++k) {
            if (model_.events[e].times_move) {
                movable_.push_back(sources_.size());
            }
            sources_.push_back({e});
        }
    }
}

void Agenda::begin(TimeSpan span, std::vector<std::string>& warnings) {
    span_ = span;
    warnings_ = &warnings;
    booked_ = {};
    const double* value = timings_(span.from, {}, slots_.values()).data();
    auto source = sources_.begin();
    for (std::size_t e = 0; e < events_.size(); ++e) {
        const Event& event = model_.events[e];
        for (std::size_t k = 0; k < event.times.size(); ++k) {
            *source++ = {e, *value++};
        }
        Recurring& own = events_[e];
        own.every = event.every ? *value++ : 0;
        own.until = event.until ? *value++ : never;
        own.has_warned = false;
        const double length = std::min(span.to, own.until) - span.from;
        if (event.every && !(own.every > 0 && length / own.every <= limits::event_repeats)) {
            throw RunFailure(
                fmt::format("event '{}' recurs every {}, but a period must be positive "
                            "and fit at most {} times into the run",
                            event.name, own.every, limits::event_repeats));
        }
    }
    for (std::size_t k = 0; k < sources_.size(); ++k) {
        book_first(k, span.from);
    }
}

bool Agenda::is_over(std::size_t event, double t) const {
    return t > events_[event].until + span_.slack(t);
}

void Agenda::book_first(std::size_t source, double t) {
    const double time = sources_[source].time;
    const std::string& name = model_.events[sources_[source].event].name;
    Recurring& own = events_[sources_[source].event];
    if (std::isnan(time) || std::isnan(own.until)) {
        throw RunFailure(fmt::format("the time of event '{}' is not a number", name));
    }
    const double earliest = t - span_.slack(t);
    if (time >= earliest) {
        book(source, 0);
    } else if (own.every > 0) {
        const double periods = (earliest - span_.slack(time) - time) / own.every;
        if (!(periods < 1 / std::numeric_limits<double>::epsilon())) {
            throw RunFailure(fmt::format("event '{}' starts too long before the run", name));
        }
        book(source, std::ceil(periods));
    } else if (!std::exchange(own.has_warned, true)) {
        warnings_->push_back(fmt::format(
            "event '{}' at {} comes before {}, and is not applied", name, time_text(time),
            t == span_.from ? "the run starts" : "the event that sets this time"));
    }
}

void Agenda::book(std::size_t source, double repeat) {
    const Source& from = sources_[source];
    // Counted from the source, so that rounding does not add up.
    const double time = from.time + repeat * events_[from.event].every;
    if (!is_over(from.event, time)) {
        booked_.push({time, from.event, source, from.revision, repeat});
    }
}

void Agenda::book_end_of_delay(std::size_t event, double time, std::size_t ticket) {
    booked_.push({.time = time, .event = event, .ticket = ticket});
}

double Agenda::next_time() const { return booked_.empty() ? never : booked_.top().time; }

std::optional<Agenda::Appointment> Agenda::take(double t) {
    if (!(next_time() <= t + span_.slack(t))) {
        return std::nullopt;
    }
    const Appointment due = booked_.top();
    booked_.pop();
    if (due.source && events_[due.event].every > 0) {
        book(*due.source, due.repeat + 1);
    }
    drop_cancelled();
    return due;
}

void Agenda::reconsider(double t) {
    const std::span<const double> times = movable_times_(t, {}, slots_.values());
    for (std::size_t k = 0; k < movable_.size(); ++k) {
        Source& source = sources_[movable_[k]];
        if (std::exchange(source.time, times[k]) != times[k]) {
            ++source.revision;
            book_first(movable_[k], t);
        }
    }
    drop_cancelled();
}

void Agenda::drop_cancelled() {
    const auto is_cancelled = [&](const Appointment& appointment) {
        return appointment.source && sources_[*appointment.source].revision != appointment.revision;
    };
    while (!booked_.empty() && is_cancelled(booked_.top())) {
        booked_.pop();
    }
}

} // namespace episolve
