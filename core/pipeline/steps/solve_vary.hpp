// Expands a solve step's `vary` into runs.
#pragma once

#include "pipeline/yaml.hpp"
#include "study/solve/run.hpp"

#include <vector>

namespace episolve {

/// One run for each combination, of which the last name runs fastest. Without any, `base` alone.
/// Throws InputError for a value that the method or the model refuses.
std::vector<PlannedRun> varied_runs(const PlannedRun& base, const YamlNode& vary,
                                    const Registry& registry);

} // namespace episolve
