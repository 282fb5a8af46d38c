// The method of steps: a delayed problem is an ordinary one on each window, given its past there.
//
// How long a window is depends on the method.
//
//  - For one that controls its error, as long as a polynomial follows the past to that tolerance.
//  - For one with a fixed step, a step. It then reads the past from its own dense output.
//  - For any other, until a lag leaves one of the earlier windows, as a paper would have it.
//    Where that would make very many, it is given a fixed step instead.
//
// A window always ends where a sharp kink echoes, and at a milder one if the polynomial shows it.
//
// A window longer than the shortest delay reads its own solution. It is then *rehearsed*: solved
// unobserved, each time with the past that the last try gave, until that settles. This is Picard's
// iteration, and is used for as long as it takes fewer steps than short windows would.
#pragma once

#include "solve/kinks.hpp"
#include "solve/lag_slots.hpp"
#include "solve/segment.hpp"

#include <optional>
#include <span>
#include <vector>

namespace episolve {

/// What fails a run here throws RunFailure.
class Windows {
public:
    Windows(const Model& model, SlotValues& slots, const MethodChoice& method, Segment& segment);

    /// It must be given the run's pieces.
    Observer& observer() { return lags_.past(); }

    void begin(TimeSpan span);
    /// Readies the past for the switches and events at t.
    void arrive(double t, std::span<const double> y);
    /// After those: readies it for a segment from t, and returns how far that may run. `due` is
    /// the next time at which an event or a table is known to restart it.
    double open(double t, std::span<const double> y, double due);

private:
    enum class Pace { tolerance, steps, pieces, given_steps };

    /// The furthest that a window from t may reach.
    [[nodiscard]] double limit_from(double t) const;
    double short_window(double t, double limit);
    std::optional<double> long_window(double t, double limit);
    /// The error of the polynomials once they have settled or proved hopeless, or else nothing.
    std::optional<double> rehearse(double t, double end, int& rounds);
    LagSlots::Fit fit(double t, double end);

    const SlotValues& slots_;
    const MethodChoice& method_;
    Segment& segment_;
    /// A method's memory cannot be taken back.
    bool may_rehearse_;
    LagSlots lags_;
    Kinks kinks_;

    TimeSpan span_;
    Pace pace_ = Pace::tolerance;
    LagSlots::Tolerance tolerance_;
    double step_ = 0;
    /// After so many more windows, a method of one polynomial is given this step.
    double joins_left_ = 0, given_step_ = 0;
    /// Kinks up to this level always end a window.
    int sharp_level_ = 0;
    double next_knot_ = 0;
    double end_ = 0;
    /// The state before the present events.
    std::vector<double> arrived_;
    /// As they were when the last segment began.
    std::vector<double> last_slots_;
    /// The next window's length, if it is short, and if it is long.
    double short_length_ = 0, long_length_ = 0;
    /// In steps: what the last short window cost, and the count at its start.
    double short_cost_ = 0;
    std::optional<std::size_t> short_began_;
    /// How many short windows come before the next try of a long one, and after a try that fails.
    std::size_t wait_ = 0, patience_ = 0;
};

} // namespace episolve
