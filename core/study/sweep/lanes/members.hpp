// Takes a block's members through the lanes, from one round of a method's steps to the next.
#pragma once

#include "solve/feature_guard.hpp"
#include "study/sweep/lanes/alarms.hpp"
#include "study/sweep/lanes/reader.hpp"
#include "study/sweep/lanes/schedule.hpp"

#include <optional>
#include <vector>

namespace episolve {

/// One for each thread. Its arguments must outlive it. All its numbers of lanes are sets of bits.
class LaneMembers {
public:
    LaneMembers(const Sweep& sweep, const LaneModel& model, const LaneArrays::Steps& steps);
    LaneMembers(const LaneMembers&) = delete;
    LaneMembers& operator=(const LaneMembers&) = delete;

    /// Those of the block's members that are solved are marked as ok.
    void begin(MemberBlock& block);
    /// These three are as in `episolve_members`.
    void finish(std::uint32_t lanes);
    std::uint32_t load(std::uint32_t lanes);
    std::uint32_t review(std::uint32_t good, std::uint32_t ended);
    /// The block's rows are complete only after this.
    void flush() { reader_.flush(); }

    [[nodiscard]] std::uint32_t busy() const { return busy_; }
    [[nodiscard]] std::span<const double> slots() const { return lanes_.slots(); }
    /// The lanes in which a slot has changed since the last call.
    std::uint32_t take_changed() { return std::exchange(changed_, 0); }
    /// As in `episolve_rate_lanes`.
    [[nodiscard]] const double* next_read() const {
        return reads_every_step_ ? always_.data() : reader_.next_read().data();
    }

private:
    struct SlotLoad {
        std::size_t factor;
        SlotId slot;
    };

    /// Returns the lanes whose members have a step to take.
    std::uint32_t start(std::uint32_t lanes);
    /// Gives the slot one value after another, in these lanes.
    void deal(const double* values, SlotId slot, std::uint32_t lanes);
    std::uint32_t take_back_unseen(std::uint32_t lanes);
    /// Returns the lanes whose runs are over.
    std::uint32_t arrive(std::uint32_t lanes);
    void follow_slots();

    const Sweep& sweep_;
    const LaneModel& model_;
    LaneArrays lanes_;
    LaneRows rows_{};
    LaneCurves curves_;
    LaneReader reader_;
    LaneAlarms alarms_;
    std::optional<LaneSchedule> schedule_;
    std::vector<SlotLoad> loads_;
    LaneFunction initial_;
    bool initial_varies_ = false;

    /// One a lane, or none if there is nothing to guard.
    std::vector<FeatureGuard> guards_;
    /// The lanes that must look closely at a narrow feature, and the ends that they had before.
    std::uint32_t detoured_ = 0;
    LaneValues true_ends_{};

    bool reads_every_step_ = false;
    LaneValues always_{};
    MemberBlock* block_ = nullptr;
    std::size_t next_ = 0;
    std::array<MemberStatus*, most_lanes> statuses_{};
    std::uint32_t busy_ = 0, changed_ = 0, rounds_ = 0;
};

} // namespace episolve
