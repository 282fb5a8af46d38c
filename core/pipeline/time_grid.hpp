// From `time` maps to a span and its output times.
#pragma once

#include "pipeline/scenario.hpp"
#include "pipeline/values.hpp"

#include <span>
#include <vector>

namespace episolve {

using Setting = Scenario;

std::vector<Key> time_keys();

DateOrigin origin_of(const YamlNode& time);

/// Sets the span and `time` of a scenario whose model and origin are known. Each of the maps
/// overrides the model's span and the maps before it.
void settle_time(Scenario& scenario, std::span<const YamlNode> maps);

} // namespace episolve
