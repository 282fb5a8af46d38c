// The keys that concern chance, and the methods that need them.
#pragma once

#include "pipeline/step.hpp"
#include "study/sweep/request.hpp"

#include <cstdint>

namespace episolve {

/// All throw InputError.
/// The key `seed`, which is 1 by default.
std::uint64_t read_seed(StepReader& reader);
/// The seed of a solve step, which only a random run may give.
std::uint64_t read_path_seed(StepReader& reader, const MethodChoice& method);
/// Repeats each of the members as often as `replicates` says.
void read_replicates(StepReader& reader, const MethodChoice& method, SweepMembers& members);
/// The step's method, for a step that needs the same result from each solve.
MethodChoice deterministic_method(StepReader& reader, const char* step);

} // namespace episolve
