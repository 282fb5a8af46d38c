// Whether a sweep can run in lanes, and what they need to know of its model.
#pragma once

#include "study/sweep/lanes/rows.hpp"
#include "study/sweep/sweep.hpp"

#include <map>
#include <memory>
#include <vector>

namespace episolve {

/// How a quantity's polynomial follows from those of the stepped states.
struct CurveRecipe {
    enum class Kind {
        state,
        sum,  ///< of `states` times `weights`, plus the quantity's value where all states are zero
        slope ///< of a further state whose rate it is, so that the stepper holds its error too
    };
    Kind kind = Kind::state;
    std::vector<std::size_t> states;
    std::vector<NodeId> weights{};
};

/// A switch whose event function is linear in time, so that its root is known beforehand.
struct TimedSwitch {
    std::size_t index = 0;
    NodeId slope = 0;
};

/// Any other switch. Its event function is direction * (quantity - level).
struct LevelSwitch {
    std::size_t index = 0;
    NodeId quantity = 0, level = 0;
    double direction = 1;
};

/// Threads may share it.
struct LaneModel {
    explicit LaneModel(const Sweep& sweep);

    /// What the lanes step: the sweep's model, with any further states. Null without lanes.
    std::shared_ptr<const CompiledModel> model;
    /// Of the method's `episolve_batch`.
    std::uint32_t flags = 0;
    /// The model's, with the nodes that are named below.
    Graph graph;
    /// For the quantities of extremes, integrals and switches.
    std::map<NodeId, CurveRecipe> curves;
    /// In order of time, from the pieces that hold at the start. The last is never reached.
    std::vector<TableChange> table_changes;
    std::vector<TimedSwitch> timed_switches;
    std::vector<LevelSwitch> level_switches;
    /// The states that flows join, which should not go negative; and those of them that a flow may
    /// go on draining when they are empty.
    std::vector<std::size_t> compartments, drained;

    [[nodiscard]] bool is_on_rates() const { return (flags & EPISOLVE_BATCH_ON_RATES) != 0; }
    [[nodiscard]] bool is_reviewed() const { return flags != 0; }
};

} // namespace episolve
