// All that happens between two segments of a member in a lane: tables move on, switches turn,
// events fire. Each lane has its own times.
#pragma once

#include "study/sweep/lanes/switches.hpp"

#include <optional>
#include <vector>

namespace episolve {

/// It follows the rules of `Schedule`, and gives up on a member where that would warn or fail. One
/// for each thread. Its arguments must outlive it.
class LaneSchedule {
public:
    LaneSchedule(const LaneModel& model, LaneArrays& lanes, LaneCurves& curves);

    /// Undoes what the lanes' last members did to the slots. Call before the new ones' are set.
    void clear(std::uint32_t lanes);
    /// Readies the tables, which the initial values may read, and books the events.
    void begin(std::uint32_t lanes);
    /// Does what is due at each lane's time, and sets its end. Returns those whose runs are over.
    std::uint32_t arrive(std::uint32_t lanes);

    /// Null if the model has none.
    LaneSwitches* switches() { return switches_ ? &*switches_ : nullptr; }
    [[nodiscard]] bool sets_states() const { return sets_states_; }

private:
    /// One of an event's times, or the end of a delay. It is infinite where none is booked.
    struct Appointment {
        LaneValues time{};
        /// Of a time that recurs: it is number `repeat` from `first`.
        LaneValues first{}, repeat{};
        bool ends_delay = false;
    };
    struct LaneEvent {
        const Event* rule;
        LaneFunction values, delay;
        /// Bits by lane.
        std::uint32_t holds = 0, spent = 0, due_on_condition = 0, due_at_time = 0;
        std::vector<Appointment> appointments{};
        LaneValues every{}, until{};
        std::array<Recurrence, most_lanes> triggers{};
    };

    void book_events(std::uint32_t lanes);
    /// Books the first of the times from `first` on that is not before the start.
    void book_first(LaneEvent& event, Appointment& appointment, const double* first,
                    std::uint32_t lanes);
    void book(const LaneEvent& event, Appointment& appointment, std::size_t lane) const;
    void load_tables(std::uint32_t lanes);
    void fire_events(std::uint32_t lanes);
    std::uint32_t trigger_on_conditions(std::uint32_t lanes);
    void take_appointments(std::uint32_t lanes);
    /// Returns the lanes in which the event is due at once.
    std::uint32_t trigger(LaneEvent& event, std::uint32_t lanes);
    void fire(LaneEvent& event, std::uint32_t lanes);

    const Model& model_;
    LaneArrays& lanes_;
    std::optional<LaneSwitches> switches_;
    /// The slots that a run changes, but for the tables'.
    std::vector<SlotId> changing_;
    /// Event by event its `every` and `until`, and then its times; last, the movable knots.
    LaneFunction timings_;
    LaneFunction conditions_;
    std::vector<std::size_t> conditional_;
    std::vector<LaneEvent> events_;
    LaneKnots knots_;
    /// No appointment is earlier. It is the earliest, once `take_appointments` has run.
    LaneValues next_time_{};
    std::uint32_t stopped_ = 0;
    bool sets_states_ = false;
};

} // namespace episolve
