// The host's side of `episolve_problem`: one call of a method, none of whose answers is trusted.
#pragma once

#include "solve/abilities.hpp"
#include "solve/fractional_run.hpp"
#include "solve/solver.hpp"
#include "solve/stiffness_monitor.hpp"
#include "solve/switches.hpp"

#include <exception>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace episolve {

/// How a method gave up. The views are valid until the next segment.
struct Breakdown {
    double time = 0;
    std::string message;
    /// Where the rates were last found not to be finite, if that was after the last piece.
    double bad_time = 0;
    std::span<const double> bad_state;
};

class Segment {
public:
    /// It advances the outcome's time, state and steps, and adds to its warnings.
    Segment(const CompiledModel& model, const SlotValues& slots, const MethodChoice& method,
            Switches& switches, StiffnessMonitor& monitor, SolveOutcome& outcome);
    Segment(const Segment&) = delete;
    Segment& operator=(const Segment&) = delete;

    void begin(TimeSpan span, std::span<Observer* const> observers);
    /// Releases what the method has kept for the run.
    void end() { fractional_.end(); }
    /// Runs the method up to `end`, or until the host stops it. Throws RunFailure if the method
    /// breaks its contract, and passes on what was thrown inside its calls to the host.
    std::optional<Breakdown> run(double end);
    /// The same for one observer alone, with no switch turning, and then goes back to where it
    /// began. Returns whether the method got to `end` within so many steps.
    bool rehearse(double end, Observer& audience, double most_steps);
    /// Whether the last run ended where a switch turns.
    [[nodiscard]] bool met_switch() const { return switched_; }
    /// If its last step was rejected for passing over a narrow feature: where the next must end.
    [[nodiscard]] std::optional<double> shorter_end() const { return shorter_end_; }
    /// Since this object was made.
    [[nodiscard]] std::size_t evaluations() const {
        return equations_.evaluations() + abilities_.evaluations();
    }

private:
    /// Calls `action` for the plugin, through which no exception may pass.
    template <class Result, class Action>
    static Result guarded(void* host, Result on_error, Action action) noexcept;
    void connect();

    bool rates(double t, const double* y, double* dydt);
    const void* ability(const char* id);
    void accept(const episolve_piece* raw, double exponent = 1);
    void check_extent(const episolve_piece* raw) const;
    bool passes_feature(const Piece& piece);
    void check_join(const Piece& piece);
    void give_up(double t, std::string message);
    void add_row(const char* table, std::span<const episolve_cell> cells);
    void keep_exception();
    [[noreturn]] void blame(const std::string& fault) const;

    const MethodChoice& method_;
    Switches& switches_;
    StiffnessMonitor& monitor_;
    SolveOutcome& outcome_;
    Equations equations_;
    Abilities abilities_;

    const SlotValues& slots_;
    FeatureGuard guard_;
    std::uint64_t guard_seen_ = 0;
    std::vector<const char*> names_;
    episolve_problem problem_{};
    void (*add_row_)(void*, const char*, std::uint32_t, const episolve_cell*) = nullptr;

    FractionalRun fractional_;
    episolve_fractional fractional_table_{};

    std::span<Observer* const> observers_;
    /// Not null during a rehearsal.
    Observer* audience_ = nullptr;
    double steps_left_ = 0;
    std::vector<double> before_rehearsal_;
    std::vector<double> initial_, edge_, bad_state_;
    double bad_time_ = 0;
    std::optional<std::size_t> bad_at_step_;
    /// Times may be off by this much, as a method's sums of steps are.
    double slack_ = 0;
    bool told_to_stop_ = false;
    bool switched_ = false;
    std::optional<double> shorter_end_;
    std::optional<Breakdown> breakdown_;
    std::exception_ptr thrown_;
};

} // namespace episolve
