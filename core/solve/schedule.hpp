// All that happens between two smooth segments: tables move on, switches turn, events fire.
#pragma once

#include "solve/switches.hpp"

#include <span>
#include <string>
#include <vector>

namespace episolve {

/// Why a table cannot serve this span, or nothing.
std::string coverage_fault(const Input& input, TimeSpan span);

/// What fails a run here throws RunFailure.
class Schedule {
public:
    Schedule(const CompiledModel& model, SlotValues& slots);

    /// Readies the slots that the initial values may read.
    void begin(TimeSpan span, std::span<Observer* const> observers,
               std::vector<std::string>& warnings);
    /// Does what is due at t. Returns false if an event stops the run.
    bool arrive(double t, std::span<double> y);
    /// How far the segment from t may run, unless a switch that reads a state turns first.
    double segment_end(double t, std::span<const double> y);

    Switches& switches() { return switches_; }

private:
    struct Appointment {
        double time;
        std::size_t event;
    };
    struct EventStatus {
        NodeFunction values;
        bool holds = false;
        bool spent = false;
        Recurrence firings{};
    };

    void load_tables(double t);
    void fire_on_conditions(double t, std::span<double> y);
    void fire(std::size_t index, double t, std::span<double> y);

    const Model& model_;
    SlotValues& slots_;
    Switches switches_;
    NodeFunction times_, conditions_;
    std::vector<EventStatus> events_;
    std::vector<Appointment> appointments_;
    std::vector<double> no_state_;
    std::span<Observer* const> observers_;
    TimeSpan span_;
    std::size_t next_appointment_ = 0;
    double next_knot_ = 0;
    bool stopped_ = false;
};

} // namespace episolve
