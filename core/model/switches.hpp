// Makes a model smooth between its switches.
#pragma once

#include "model/draft.hpp"

namespace episolve {

/// Every node that the model holds, but for its flows.
std::vector<NodeId*> all_roots(Model& model);

/// In the rates, the reactions and the events' conditions, replaces each comparison that varies by
/// the slot of a switch. A comparison and its opposite share one, so they never disagree.
/// A floor that varies there becomes a staircase, and any other floor is written out.
void add_switches(Draft& draft);

} // namespace episolve
