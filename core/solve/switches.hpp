// Keeps each switch on its side, and finds when one must turn.
#pragma once

#include "expr/interpreter.hpp"
#include "solve/equations.hpp"
#include "solve/feature_guard.hpp"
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

    /// For random paths, whose states do not move as the rates say.
    void disregard_rates() { follows_rates_ = false; }
    /// For a segment that ends early, before the switch that was to end it.
    void forget_planned_turn() { crossers_.clear(); }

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
        /// The event function is a - b, and is uncertain by the rounding of both. These are
        /// positions in its family's values; b is a zero if the function is no difference.
        std::size_t a = 0, b = 0;
        /// It has turned and not yet left its threshold, so that the function's sign says nothing.
        bool held = false;
        /// Its function is not a number, in a branch that is not taken.
        bool dormant = false;
        Recurrence turns{};
    };
    /// The switches that read a state, or those that do not.
    struct Family {
        std::vector<std::size_t> members;
        /// The distinct operands of their event functions.
        NodeFunction varying, fixed;
        FeatureGuard guard;
        /// The longest interval that is searched at once, as a share of the span.
        double search_share;
        /// Of the varying operands, the fixed ones, and a zero.
        std::vector<double> values;
        /// Those members that could be the first to turn in the present segment.
        std::vector<std::size_t> watched{};
    };

    Family family(const CompiledModel& model, bool on_states);
    void load(Family& family, double t, std::span<const double> y);
    bool choose_sides(Family& family, double t, std::span<const double> y);
    /// Moves each floor to the stair that its settled switches show. Returns whether any moved.
    bool follow_staircases(double t, std::span<const double> y);
    void watch(Family& family);
    [[nodiscard]] double side(std::size_t index) const;
    [[nodiscard]] double event_function(const Family& family, std::size_t index) const;
    [[nodiscard]] double margin(const Family& family, std::size_t index) const;
    [[nodiscard]] bool is_on_threshold(const Family& family, std::size_t index) const;
    std::optional<double> search(Family& family, double a, double b, std::size_t degree);
    [[nodiscard]] bool starts_on_threshold(const Piece& piece, double t);
    [[nodiscard]] bool leaves_threshold_wrongly(double t);
    void snap(std::size_t index, std::span<double> y) const;
    void evaluate(double t, double* values) override;

    const Model& model_;
    SlotValues& slots_;
    Equations equations_;
    TimeSpan span_;
    std::vector<Status> status_;
    Family on_time_, on_states_;
    std::vector<Interpreter> staircase_arguments_;
    std::vector<std::size_t> crossers_;
    std::size_t turn_count_ = 0;
    double turns_began_ = 0;
    bool follows_rates_ = true;

    RootFinder finder_;
    Family* searched_ = nullptr;
    const Piece* piece_ = nullptr;
    std::vector<double> y_, slope_, ones_;
    /// For each varying operand, the nearest fixed threshold below it and above it.
    std::vector<ValueRange> nearest_;
};

} // namespace episolve
