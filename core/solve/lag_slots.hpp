// Fills the slots from which a delayed model reads its past; see model/lags.hpp.
#pragma once

#include "expr/interpreter.hpp"
#include "solve/equations.hpp"
#include "solve/past.hpp"

#include <array>
#include <deque>
#include <vector>

namespace episolve {

/// What fails a run here throws RunFailure.
class LagSlots {
public:
    LagSlots(const Model& model, SlotValues& slots);

    /// It must be given the run's pieces.
    Past& past() { return past_; }

    void begin(TimeSpan span);
    /// The lengths of the delays that act in this run.
    [[nodiscard]] const std::vector<double>& acting() const { return acting_; }
    /// The shortest delay of a state, and so the longest window that reads only what is known.
    [[nodiscard]] double reach() const { return reach_; }

    /// Moves on all but the states' polynomials. Returns the next time at which a table must.
    double move_to(double t, double slack);
    /// Notes the slots that events set, as they are from t on.
    void note_slots(double t);
    /// Makes each state's past a constant: its value just after t less the delay.
    void hold(double t, double slack);

    struct Tolerance {
        double relative = 0, absolute = 0;
    };
    /// Both are the largest over the lags, in units of the tolerance.
    struct Fit {
        double error = 0;
        /// In the values, since the last fit.
        double change = 0;
    };
    /// Interpolates each state's past at the window's Chebyshev points. A series about the window's
    /// start would magnify the least join within it, so `continues_series` reads a power series
    /// that covers much of the window over all of it, and keeps below the degree of shorter ones.
    Fit fit(double from, double to, double slack, Tolerance tolerance, bool continues_series);
    /// The first time after t at which a lag passes from one piece to the next, or with `skipped`,
    /// does so once more than that.
    [[nodiscard]] double next_join(double t, double slack, std::size_t skipped = 0) const;

private:
    using Values = std::array<double, Lags::degree + 1>;
    struct StateLag {
        SlotId first_slot = 0;
        std::size_t column = 0;
        double length = 0;
        Values samples{};
    };
    /// The source of each of Lags::of_slots, from a time on.
    struct SetSlots {
        double since = 0;
        std::vector<double> values;
    };

    void set(SlotId slot, double value);
    double move_table(const Lag& lag, double t, double slack);
    /// Returns the size of the last terms in Chebyshev's basis.
    double write_polynomial(const StateLag& lag, std::size_t degree, double rounding);

    const Model& model_;
    SlotValues& slots_;
    Interpreter length_nodes_;
    std::vector<std::uint32_t> kept_states_;
    Past past_;
    double start_ = 0;
    /// Of each delay; 0 unless it acts.
    std::vector<double> lengths_, acting_;
    double reach_ = 0, longest_ = 0;
    std::vector<StateLag> states_;
    std::deque<SetSlots> set_slots_;
};

} // namespace episolve
