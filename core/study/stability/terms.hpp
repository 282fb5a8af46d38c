// An expression as a signed sum of terms.
#pragma once

#include "expr/graph.hpp"

#include <map>

namespace episolve {

/// How many times each term is added. Equal terms are one node, so opposite ones cancel to zero.
using TermCounts = std::map<NodeId, int>;

/// Adds `sign` times the terms of `root`. Brackets are multiplied out where they hold gains and
/// losses, as in I*(beta*S - gamma), but not where they count people, as in beta*(N - I)*I.
/// Returns false if there are too many.
[[nodiscard]] bool add_terms(Graph& graph, NodeId root, int sign, TermCounts& terms);

} // namespace episolve
