// Events with times, repeats and ends, restated as events on conditions alone.
#pragma once

#include "model/flat/flattening.hpp"

namespace episolve {

/// Fills `flat.events` from its model's, whose states and slots must have their quantities.
void add_flat_events(const ModelSpec& spec, Flattening& flat);

} // namespace episolve
