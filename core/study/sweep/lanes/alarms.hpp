// Finds the members in lanes that `Alarms` might warn of, which it then judges in solves of their
// own: a compartment goes negative, or a state sinks below the method's `atol` and grows again.
#pragma once

#include "study/sweep/lanes/arrays.hpp"
#include "study/sweep/lanes/exits.hpp"
#include "study/sweep/lanes/model.hpp"

namespace episolve {

/// One for each thread. Its arguments must outlive it.
class LaneAlarms {
public:
    /// Watches the first `states` states. `atol` is NaN for a method that has none.
    LaneAlarms(const LaneModel& model, LaneArrays& lanes, std::size_t states, double atol);

    void start(std::uint32_t lanes);
    /// Takes in the present states: after a step, or after an event.
    void watch(std::uint32_t lanes) {
        // Where every state is above `atol`, and none has ever sunk, the marks can wait.
        if ((lanes & (sunk_ | ~lanes_.rows.are_clear(watch_))) == 0) {
            cleared_ |= lanes;
        } else {
            note(lanes, lanes_.rows.watch(watch_, lanes, cleared_));
        }
    }
    /// Looks within the step, at the compartments that can be drained below zero.
    void search(std::uint32_t lanes);

private:
    void note(std::uint32_t lanes, Sighting seen);

    const LaneModel& model_;
    LaneArrays& lanes_;
    AlignedValues floors_, marks_;
    LaneWatch watch_;
    LaneValues rising_{};
    std::uint32_t sunk_ = 0, cleared_ = 0;
    LaneExits exits_;
};

} // namespace episolve
