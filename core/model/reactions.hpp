// Flows, moves and equations: the reactions that they make, and the states' rates.
#pragma once

#include "model/draft.hpp"

namespace episolve {

/// Sets the model's reactions and rates. Needs the symbols.
void add_rates(Draft& draft);

/// Takes each reaction apart into the model's `flows`. Needs its infected states.
void add_flows_of_reactions(Model& model);

} // namespace episolve
