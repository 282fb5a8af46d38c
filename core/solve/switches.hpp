// Keeps each switch on its side, and finds when one must turn.
#pragma once

#include "solve/equations.hpp"
#include "solve/observer.hpp"
#include "solve/roots.hpp"

#include <optional>
#include <span>
#include <vector>

namespace episolve {

/// Counts how often something recurs with next to no time in between.
class Recurrence {
public:
    /// The number of times in a row that it has now done so.
    int note(double t, TimeSpan span) {
        const bool at_once = t - last_ <= 1e-9 * (std::abs(t) + std::abs(span.from));
        last_ = t;
        return in_a_row_ = at_once ? in_a_row_ + 1 : 0;
    }

private:
    double last_ = -std::numeric_limits<double>::infinity();
    int in_a_row_ = 0;
};

/// What fails a run here throws RunFailure.
class Switches : private Curves {
public:
    Switches(const CompiledModel& model, SlotValues& slots);

    void begin(TimeSpan span);
    /// Puts every switch on the side that its event function gives.
    void choose_sides(double t, std::span<const double> y);
    /// The same, and fails the run if one that matters has no value.
    void settle(double t, std::span<const double> y);

    /// How far a segment from t may run, up to `limit`, for all that is known before solving.
    double segment_end(double t, std::span<const double> y, double limit);
    [[nodiscard]] bool read_states() const { return !on_states_.members.empty(); }
    /// When the first switch that reads a state turns on this piece, if any does.
    std::optional<double> crossing(const Piece& piece);
    /// For a method that cannot reach a switch because the equations end there, as with
    /// sqrt(max(x, 0)): whether one turns on the short way from the present state to `ahead`.
    bool crossing_ahead(double t, std::span<const double> ahead);

    /// The switch that ends the present segment, if one does.
    [[nodiscard]] std::optional<std::size_t> crosser() const;
    /// Turns it and those that cross with it. A state that met a threshold is put exactly on it.
    void turn(double t, std::span<double> y);

private:
    struct Status {
        /// A level a - b is uncertain by the rounding of a and b. Otherwise both are the level.
        NodeId a = 0, b = 0;
        /// It has turned and not yet left its threshold, so that the level's sign says nothing.
        bool held = false;
        /// Its level is not a number, in a branch that is not taken.
        bool dormant = false;
        Recurrence turns{};
    };
    /// Some of the switches. The function gives their levels, then each a, then each b.
    struct Family {
        std::vector<std::size_t> members;
        NodeFunction function;
        /// The longest interval that is searched at once, as a share of the span.
        double search_share;
    };

    Family family(const CompiledModel& model, bool on_states);
    bool settle(Family& family, double t, std::span<const double> y);
    [[nodiscard]] double side(std::size_t index) const;
    [[nodiscard]] double margin(const Family& family, std::span<const double> values,
                                std::size_t member) const;
    void name_crossers(const Family& family, std::span<const std::size_t> members);
    std::optional<double> search(Family& family, double a, double b, std::size_t degree);
    [[nodiscard]] bool starts_on_threshold(const Piece& piece, double t);
    [[nodiscard]] bool leaves_threshold_wrongly(double t);
    void snap(std::size_t index, double t, std::span<double> y);
    void evaluate(double t, double* values) override;

    const Model& model_;
    SlotValues& slots_;
    Equations equations_;
    TimeSpan span_;
    std::vector<Status> status_;
    Family on_time_, on_states_;
    std::vector<std::size_t> crossers_;
    std::size_t turn_count_ = 0;
    double turns_began_ = 0;

    RootFinder finder_;
    Family* searched_ = nullptr;
    const Piece* piece_ = nullptr;
    std::vector<double> y_, slope_, ones_;
    std::vector<std::size_t> on_threshold_;
};

} // namespace episolve
