// Reads which members a sweep has: a grid, samples, or the rows of a file.
#pragma once

#include "pipeline/step.hpp"
#include "study/sweep/request.hpp"

#include <memory>
#include <vector>

namespace episolve {

/// {from, to, points} or {from, to, step}, and perhaps `log`. Throws InputError.
GridAxis read_range(const YamlNode& node, const Scenario& scenario);

/// Throws InputError.
SweepMembers read_sweep_members(StepReader& reader, const MethodChoice& method);

} // namespace episolve
