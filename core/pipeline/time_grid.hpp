// From `time` maps to a span and its output times.
#pragma once

#include "pipeline/values.hpp"
#include "study/scenario.hpp"

#include <span>
#include <vector>

namespace episolve {

std::vector<Key> time_keys();

DateOrigin origin_of(const YamlNode& time);

/// Sets the span and the rows of a scenario whose model and origin are known. Each of the maps
/// overrides the model's span and the maps before it.
void settle_time(Scenario& scenario, std::span<const YamlNode> maps);

/// A number, an expression or a date, as days since the scenario's origin.
double day_in(const Scenario& scenario, const Written& text);

/// The `time` map in force, in plain numbers and with its defaults.
YamlNode time_map_of(const Scenario& scenario);

} // namespace episolve
