// Fits SBML's events to episolve's.
#pragma once

#include "network.hpp"

namespace episolve::sbml {

/// Makes `time == T` a timed event, and keeps of SBML's finer rules those that can matter in this
/// model, so that a plain event stays plain.
void settle_events(Network& network, const ModelFile& file);

} // namespace episolve::sbml
