// The host's side of the batch ability: it gives a method lanes, and keeps their kernel up to date.
#pragma once

#include "study/sweep/lanes/members.hpp"

#include <memory>
#include <optional>
#include <vector>

namespace episolve {

/// One for each thread. Its arguments must outlive it, and `model.model` is not null.
class LaneBatch {
public:
    LaneBatch(const Sweep& sweep, const LaneModel& model);
    LaneBatch(const LaneBatch&) = delete;
    LaneBatch& operator=(const LaneBatch&) = delete;

    /// As `BatchHost::solve`.
    void solve(MemberBlock& block);

private:
    struct alignas(64) RateRow {
        double values[EPISOLVE_RATE_LANES];
    };

    static LaneBatch& self(void* host) { return *static_cast<LaneBatch*>(host); }
    const episolve_stepper* stepper(std::uint32_t order);
    const episolve_rate_lanes* rate_lanes(std::uint32_t degree);
    void make_members(const LaneArrays::Steps& steps);
    std::uint32_t load(std::uint32_t lanes);
    std::uint32_t review(std::uint32_t good, std::uint32_t ended);
    void follow_slots();

    const Sweep& sweep_;
    const LaneModel& model_;
    const episolve_batch& batch_;
    episolve_members table_{};
    MemberBlock* block_ = nullptr;

    /// A method asks for one of these two.
    std::unique_ptr<Stepper> stepper_;
    std::unique_ptr<LaneEvaluator> rates_;
    std::vector<RateRow> rate_rows_;
    std::uint32_t rate_degree_ = 0;
    episolve_rate_lanes rate_table_{};
    std::optional<LaneMembers> members_;
};

} // namespace episolve
