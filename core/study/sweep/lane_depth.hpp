// Finds the members in lanes that may have sunk below the method's `atol` and grown again.
#pragma once

#include "study/sweep/lane_extreme.hpp"

#include <episolve/abilities.h>

#include <cmath>
#include <cstdint>
#include <vector>

namespace episolve {

/// It suspects more than `Alarms` does, which then judges each suspect in a solve of its own.
class LaneDepth {
public:
    /// Watches the stepper's first `states` states. The stepper must outlive it.
    LaneDepth(const episolve_stepper& stepper, std::size_t states, double atol)
        : stepper_(stepper), atol_(atol), stages_(states * stepper.lanes) {}

    void start(std::size_t lane) {
        suspects_ &= ~(1U << lane);
        for (std::size_t i = lane; i < stages_.size(); i += stepper_.lanes) {
            stages_[i] = stepper_.state[i] == 0 ? Stage::rising_from_zero : Stage::seeded;
        }
        accept(1U << lane);
    }

    void accept(std::uint32_t lanes) {
        for_each_lane(lanes, [&](std::size_t lane) {
            for (std::size_t i = lane; i < stages_.size(); i += stepper_.lanes) {
                if (std::abs(stepper_.state[i]) < atol_) {
                    stages_[i] = stages_[i] == Stage::seeded ? Stage::sunk : stages_[i];
                } else {
                    suspects_ |= stages_[i] == Stage::sunk ? 1U << lane : 0;
                    stages_[i] = Stage::seeded;
                }
            }
        });
    }

    [[nodiscard]] bool suspects(std::size_t lane) const { return (suspects_ >> lane & 1U) != 0; }

private:
    enum class Stage : std::uint8_t { rising_from_zero, seeded, sunk };

    const episolve_stepper& stepper_;
    double atol_;
    /// Laid out as the stepper's states are.
    std::vector<Stage> stages_;
    std::uint32_t suspects_ = 0;
};

} // namespace episolve
