// The times at which events are due: those of `at` and `every`, and the ends of delays.
#pragma once

#include "expr/interpreter.hpp"
#include "solve/equations.hpp"
#include "solve/observer.hpp"

#include <cstddef>
#include <optional>
#include <queue>
#include <string>
#include <tuple>
#include <vector>

namespace episolve {

/// What fails a run here throws RunFailure.
class Agenda {
public:
    struct Appointment {
        double time = 0;
        std::size_t event = 0;
        /// Which of all the events' times it comes from. None at the end of a delay.
        std::optional<std::size_t> source{};
        /// The source's revision when it was booked, and the number of periods since the source.
        std::size_t revision = 0;
        double repeat = 0;
        /// At the end of a delay, the number that it was booked under.
        std::size_t ticket = 0;
    };

    Agenda(const CompiledModel& model, const SlotValues& slots);

    /// `warnings` must outlive the run.
    void begin(TimeSpan span, std::vector<std::string>& warnings);
    /// Infinite if nothing is booked.
    [[nodiscard]] double next_time() const;
    /// The earliest appointment, if it is due at t. One that recurs is booked again.
    std::optional<Appointment> take(double t);
    void book_end_of_delay(std::size_t event, double time, std::size_t ticket = 0);
    /// Follows the times that events have just changed.
    void reconsider(double t);
    /// Whether the event's `until` has passed.
    [[nodiscard]] bool is_over(std::size_t event, double t) const;

private:
    struct Source {
        std::size_t event = 0;
        double time = 0;
        std::size_t revision = 0;
    };
    struct Recurring {
        /// 0 if it does not recur.
        double every = 0;
        double until = 0;
        bool has_warned = false;
    };
    struct Later {
        bool operator()(const Appointment& a, const Appointment& b) const {
            return std::tie(a.time, a.event, a.ticket) > std::tie(b.time, b.event, b.ticket);
        }
    };

    void book_first(std::size_t source, double t);
    void book(std::size_t source, double repeat);
    void drop_cancelled();

    const Model& model_;
    const SlotValues& slots_;
    /// Event by event: its times, and then any `every` and `until`.
    Interpreter timings_;
    std::vector<Source> sources_;
    /// The sources that events can change, and their times.
    std::vector<std::size_t> movable_;
    Interpreter movable_times_;
    std::vector<Recurring> events_;
    std::priority_queue<Appointment, std::vector<Appointment>, Later> booked_;
    TimeSpan span_;
    std::vector<std::string>* warnings_ = nullptr;
};

} // namespace episolve
