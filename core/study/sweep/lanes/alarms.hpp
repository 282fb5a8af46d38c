// Finds the members in lanes that `Alarms` might warn of, which it then judges in solves of their
// own: a compartment goes negative, or a state sinks below the method's `atol` and grows again.
#pragma once

#include "study/sweep/lanes/arrays.hpp"
#include "study/sweep/lanes/exits.hpp"
#include "study/sweep/lanes/model.hpp"

#include <vector>

namespace episolve {

/// One for each thread. Its arguments must outlive it.
class LaneAlarms {
public:
    /// Watches the first `states` states. `atol` is NaN for a method that has none.
    LaneAlarms(const LaneModel& model, LaneArrays& lanes, std::size_t states, double atol);

    void start(std::size_t lane);
    /// Takes in states that hold for every member, whether or not its last step was good.
    void watch(const double* states) {
        lanes_.math.watch(states, {floors_.size(), floors_.data(), atol_, marks_.data()});
    }
    /// Looks within the step, at the compartments that can be drained below zero.
    void search(std::uint32_t lanes);
    /// Looks at the present states alone, as before and after an event.
    void glance(std::uint32_t lanes);
    void finish(std::size_t lane);

private:
    const LaneModel& model_;
    LaneArrays& lanes_;
    double atol_;
    LaneValues noise_{}, rising_{};
    /// Laid out as the states are; see `LaneWatch`.
    std::vector<double> floors_, marks_;
    LaneExits exits_;
};

} // namespace episolve
