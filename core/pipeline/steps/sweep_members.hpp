// Reads which members a sweep has: a grid, samples, or the rows of a file.
#pragma once

#include "pipeline/step.hpp"
#include "study/sweep/design.hpp"

#include <memory>
#include <vector>

namespace episolve {

struct SweepMembers {
    /// The parameters and initial values that vary.
    std::vector<Written> names;
    std::shared_ptr<const Design> design;
    /// Empty unless it is a grid.
    std::vector<GridAxis> axes;
    bool sensitivity = false;
};

/// Throws InputError.
SweepMembers read_sweep_members(StepReader& reader);

} // namespace episolve
