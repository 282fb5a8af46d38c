// Writes out what SBML says of other moments than the present: rates, starts and delays.
#pragma once

#include "network.hpp"

namespace episolve::sbml {

/// Replaces each rateOf(X) by a let, X_rate.
void write_out_rates(Network& network, const ModelFile& file);

/// In SBML an initial assignment is made once, but a parameter of episolve follows what defines it.
/// So where an initial value uses an X that changes, it gets X_initial in its place. Such a formula
/// also holds before the start, for a delay that reaches there.
void write_out_starts(Network& network, const ModelFile& file);

} // namespace episolve::sbml
