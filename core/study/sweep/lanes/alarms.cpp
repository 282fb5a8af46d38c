#include "study/sweep/lanes/alarms.hpp"

#include <algorithm>
#include <cmath>

namespace episolve {

LaneAlarms::LaneAlarms(const LaneModel& model, LaneArrays& lanes, std::size_t states, double atol)
    : model_(model), lanes_(lanes), floors_(states * lanes.count, -HUGE_VAL),
      marks_(floors_.size()), watch_{.lanes = lanes.count,
                                     .states = states,
                                     .values = lanes.state,
                                     .floors = floors_.data(),
                                     .marks = marks_.data(),
                                     .atol = atol > 0 ? atol : 0},
      exits_(lanes) {
    rising_.fill(1);
    for (const std::size_t i : model.compartments) {
        std::fill_n(&floors_[i * lanes.count], lanes.count, 0.0);
    }
}

void LaneAlarms::start(std::uint32_t lanes) { note(lanes, lanes_.rows.begin_watch(watch_, lanes)); }

void LaneAlarms::note(std::uint32_t lanes, Sighting seen) {
    lanes_.lost |= seen.alarmed;
    sunk_ = (sunk_ & ~lanes) | seen.sunk;
    cleared_ &= ~lanes;
}

void LaneAlarms::search(std::uint32_t lanes) {
    const double* noise = watch_.noise.data();
    for (const std::size_t i : model_.drained) {
        const LaneStep step = lanes_.step_of(i);
        LaneValues low, high;
        lanes_.math.bound(step, low.data(), high.data());
        if (const std::uint32_t near = lanes & lanes_.below(low.data(), noise)) {
            lanes_.lost |= exits_.find(step, near, {noise, rising_.data()}, low.data());
        }
    }
}

} // namespace episolve
