// The host's side of the batch ability: members go through a stepper, one a lane.
#pragma once

#include "study/sweep/guarded_stepper.hpp"
#include "study/sweep/lane_depth.hpp"
#include "study/sweep/lane_reader.hpp"

#include <memory>
#include <optional>
#include <vector>

namespace episolve {

/// One for each thread. Its arguments must outlive it, and `model.model` is not null.
class BatchHost {
public:
    BatchHost(const Sweep& sweep, const LaneModel& model);

    /// Marks the members that it solves as ok. The others keep their status, and have no readings.
    void solve(MemberBlock& block);

private:
    struct SlotLoad {
        std::size_t factor;
        SlotId slot;
    };
    struct StateReading {
        std::size_t state;
        std::size_t column;
    };

    const episolve_stepper* stepper(std::uint32_t order);
    std::uint32_t load(std::uint32_t lanes);
    void load_member(std::size_t lane, std::size_t member);
    void accept(std::uint32_t lanes);
    void finish(std::size_t lane);
    void read_final_expressions(std::size_t lane, double* row);

    const Sweep& sweep_;
    const LaneModel& model_;
    std::vector<SlotLoad> loads_;
    std::vector<StateReading> final_states_;
    std::vector<std::size_t> final_expression_columns_;
    /// The states that flows join, which should not go negative.
    std::vector<std::size_t> compartments_;
    /// Null where no initial value depends on a factor, and where only states are read at the end.
    std::unique_ptr<Evaluator> initial_, final_expressions_;
    std::vector<double> slots_, start_, end_, evaluated_, lane_slots_;

    std::unique_ptr<Stepper> stepper_;
    FeatureGuard guard_;
    std::optional<GuardedStepper> guarded_;
    const episolve_stepper* table_ = nullptr;
    std::optional<LaneReader> reader_;
    std::optional<LaneDepth> depth_;
    bool reads_path_;
    bool watches_depth_;
    bool has_lanes_ = true;

    MemberBlock* block_ = nullptr;
    std::size_t next_ = 0;
    std::array<std::size_t, most_lanes> member_of_lane_{};
};

} // namespace episolve
