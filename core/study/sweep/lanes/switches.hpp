// Keeps each lane's switches on their sides, and finds when one must turn.
#pragma once

#include "solve/switches.hpp"
#include "study/sweep/lanes/curves.hpp"
#include "study/sweep/lanes/exits.hpp"

#include <vector>

namespace episolve {

/// It follows the rules of `Switches`, and gives up on a member where that would fail a run or must
/// look closer. One for each thread. Its arguments must outlive it.
class LaneSwitches {
public:
    LaneSwitches(const LaneModel& model, LaneArrays& lanes, LaneCurves& curves);

    void start(std::uint32_t lanes);
    /// Ends each of these lanes' steps where its first switch turns. Returns those that it cut.
    std::uint32_t cut_at_crossings(std::uint32_t lanes);
    /// Turns the switches that have ended these lanes' segments.
    void turn(std::uint32_t lanes);
    /// Puts every other switch on the side that its event function gives.
    void settle(std::uint32_t lanes);
    /// Brings these lanes' ends forward to the turns that are known beforehand.
    void shorten_segments(std::uint32_t lanes);

private:
    struct Turning {
        const Switch* rule;
        /// The lanes in which it is about to turn, and those in which it has turned and not yet
        /// left its threshold.
        std::uint32_t due = 0, held = 0;
        /// When it next turns, as far as is known.
        LaneValues root{};
    };
    struct Level : Turning {
        double direction;
        std::size_t quantity;
        /// How far from its level the quantity was when it last turned.
        LaneValues miss{};
        std::array<Recurrence, most_lanes> turns{};
    };
    struct Quantity {
        LaneStep step;
        /// Null unless it is a state.
        double* state;
        LaneValues low{}, high{};
    };

    [[nodiscard]] std::uint32_t where_on(const Turning& one) const {
        return lanes_.nonzero(lanes_.slot_row(one.rule->slot));
    }
    void flip(const Turning& one, std::uint32_t lanes);
    /// Gives up on those whose runs end with a quantity all but on its level.
    void check_last_steps(std::uint32_t lanes);
    [[nodiscard]] const double* level_of(std::size_t k) const {
        return compared_[quantities_.size() + k];
    }
    [[nodiscard]] bool is_on_level(std::size_t k, std::size_t lane, double value) const;
    std::uint32_t search(std::size_t k, std::uint32_t lanes);
    std::uint32_t settle_timed(std::uint32_t lanes);
    std::uint32_t settle_levels(std::uint32_t lanes);
    std::uint32_t follow_staircases(std::uint32_t lanes);

    const Model& model_;
    LaneArrays& lanes_;
    LaneCurves& curves_;
    std::vector<Turning> timed_;
    std::vector<Level> levels_;
    std::vector<Quantity> quantities_;
    /// Each timed switch's event function at t = 0, and its slope.
    LaneFunction lines_;
    /// The quantities, and then the levels.
    LaneFunction compared_;
    LaneFunction stairs_;
    LaneExits exits_;
    LaneValues sides_{};
    /// Whether one switch's side can change another's event function.
    bool is_chained_ = false;
    std::array<std::size_t, most_lanes> turn_counts_{};
};

} // namespace episolve
