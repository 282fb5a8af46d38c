// All that happens between two smooth segments: tables move on, switches turn, events fire.
#pragma once

#include "expr/interpreter.hpp"
#include "solve/agenda.hpp"
#include "solve/switches.hpp"

#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace episolve {

/// Why a table cannot serve this span, or nothing.
std::string coverage_fault(const Input& input, TimeSpan span);
/// The same for a table whose times read these slots. They must also rise.
std::string coverage_fault(const Model& model, const MovableKnots& knots,
                           std::span<const double> slots, TimeSpan span);

/// Of the events that are due at one instant, those of the highest priority fire first, and then
/// the conditions are read again. At equal priority, those on conditions come before those at
/// times. If one of them is not plain, the conditions are read after each firing.
///
/// What fails a run here throws RunFailure.
class Schedule {
public:
    Schedule(const CompiledModel& model, SlotValues& slots);

    /// Readies the slots that the initial values may read.
    void begin(TimeSpan span, std::span<Observer* const> observers,
               std::vector<std::string>& warnings);
    /// Does what is due at t. Returns false if an event stops the run.
    bool arrive(double t, std::span<double> y);
    /// The next time of an event or a table.
    [[nodiscard]] double next_due() const { return std::min(next_knot_, agenda_.next_time()); }
    /// How far the segment from t may run, up to `limit`, unless a switch that reads a state turns
    /// first.
    double segment_end(double t, std::span<const double> y, double limit = HUGE_VAL);

    Switches& switches() { return switches_; }

private:
    struct EventStatus {
        /// Each is made when it is first needed.
        std::optional<Interpreter> values{}, captures{}, delay{}, priority{};
        bool holds = false;
        bool spent = false;
        Recurrence triggers{};
        /// What was captured at each trigger whose delay is running, by its ticket.
        std::map<std::size_t, std::vector<double>> waiting{};
    };
    struct DueEvent {
        std::size_t event = 0;
        bool is_on_condition = false;
        std::vector<double> captured{};
        double priority = 0;
    };

    void load_tables(double t);
    void trigger_on_conditions(double t, std::span<const double> y);
    void trigger(std::size_t index, double t, std::span<const double> y);
    std::span<const double> evaluate(std::optional<Interpreter>& kept,
                                     std::span<const NodeId> nodes, double t,
                                     std::span<const double> y);
    void fire_foremost(double t, std::span<double> y);
    void fire(const DueEvent& due, double t, std::span<double> y);

    const Model& model_;
    SlotValues& slots_;
    Switches switches_;
    Agenda agenda_;
    /// The events that have a condition, and those conditions.
    std::vector<std::size_t> conditional_;
    NodeFunction conditions_;
    std::vector<EventStatus> events_;
    std::vector<DueEvent> due_;
    std::span<Observer* const> observers_;
    TimeSpan span_;
    double next_knot_ = 0;
    bool stopped_ = false;
    bool is_start_ = false;
    std::size_t tickets_ = 0, ties_ = 0;
};

} // namespace episolve
