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

    /// Undoes what the lane's last member did to the slots. Call before the new one's are set.
    void clear(std::size_t lane);
    /// Readies the tables, which the initial values may read, and books the events.
    void begin(std::uint32_t lanes);
    /// Does what is due at each lane's time, and sets its end. Returns those whose runs are over.
    std::uint32_t arrive(std::uint32_t lanes);

    /// Null if the model has none.
    LaneSwitches* switches() { return switches_ ? &*switches_ : nullptr; }
    [[nodiscard]] bool sets_states() const { return sets_states_; }

private:
    struct Appointment {
        double time = 0;
        std::size_t event = 0;
        bool ends_delay = false;
        /// It recurs if `every` is positive, and is then number `repeat` from `first`.
        double first = 0, repeat = 0, every = 0, until = 0;

        /// A heap's top is the earliest.
        bool operator<(const Appointment& other) const {
            return time != other.time ? time > other.time : event > other.event;
        }
    };
    struct LaneEvent {
        const Event* rule;
        LaneFunction values, delay;
        /// Bits by lane.
        std::uint32_t holds = 0, spent = 0, due_on_condition = 0, due_at_time = 0;
        LaneValues until{};
        std::array<Recurrence, most_lanes> triggers{};
    };

    void book_events(std::size_t lane);
    void book(std::size_t lane, Appointment appointment);
    void load_tables(std::size_t lane);
    void fire_events(std::uint32_t lanes);
    std::uint32_t trigger_on_conditions(std::uint32_t lanes);
    void take_appointments(std::size_t lane);
    /// Returns whether the event is due at once.
    bool trigger(std::size_t index, std::size_t lane);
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
    std::array<std::vector<Appointment>, most_lanes> agendas_;
    /// For each table and lane, how many knots have been passed.
    std::vector<std::array<std::size_t, most_lanes>> passed_;
    LaneValues next_knot_{};
    std::uint32_t stopped_ = 0;
    bool sets_states_ = false;
};

} // namespace episolve
