#include "study/sweep/lanes/alarms.hpp"

#include <algorithm>
#include <cmath>

namespace episolve {

LaneAlarms::LaneAlarms(const LaneModel& model, LaneArrays& lanes, std::size_t states, double atol)
    : model_(model), lanes_(lanes), atol_(atol > 0 ? atol : 0),
      floors_(states * lanes.count, -HUGE_VAL), marks_(floors_.size()), exits_(lanes) {
    noise_.fill(-10 * atol_);
    rising_.fill(1);
    for (const std::size_t i : model.compartments) {
        std::fill_n(&floors_[i * lanes.count], lanes.count, noise_[0]);
    }
}

void LaneAlarms::start(std::size_t lane) {
    for (std::size_t i = lane; i < marks_.size(); i += lanes_.count) {
        marks_[i] = std::abs(lanes_.state[i]);
    }
}

void LaneAlarms::search(std::uint32_t lanes) {
    for (const std::size_t i : model_.drained) {
        const LaneStep step = lanes_.step_of(i);
        LaneValues low, high;
        lanes_.math.bound(step, low.data(), high.data());
        if (const std::uint32_t near =
                lanes & lanes_.math.below(low.data(), noise_.data(), lanes_.count)) {
            lanes_.lost |= exits_.find(step, near, {noise_.data(), rising_.data()}, low.data());
        }
    }
}

void LaneAlarms::glance(std::uint32_t lanes) {
    for (const std::size_t i : model_.compartments) {
        lanes_.lost |=
            lanes & lanes_.math.below(lanes_.state + i * lanes_.count, noise_.data(), lanes_.count);
    }
}

void LaneAlarms::finish(std::size_t lane) {
    bool is_suspect = false;
    for (std::size_t i = lane; i < marks_.size(); i += lanes_.count) {
        const double y = lanes_.state[i];
        const bool has_grown = marks_[i] > 0 && marks_[i] < atol_ && std::abs(y) >= atol_;
        is_suspect = is_suspect || std::signbit(marks_[i]) || has_grown || y < floors_[i] ||
                     !std::isfinite(y);
    }
    lanes_.lost |= is_suspect ? 1U << lane : 0;
}

} // namespace episolve
