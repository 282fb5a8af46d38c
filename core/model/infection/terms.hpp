// An expression as a signed sum of terms, and a term as a product of factors.
#pragma once

#include "expr/graph.hpp"

#include <cstdint>
#include <map>
#include <span>
#include <vector>

namespace episolve {

struct Factored {
    std::vector<NodeId> above, below;
    int sign = 1;
};

Factored factors_of(const Graph& graph, NodeId product);
NodeId product_of(Graph& graph, const Factored& product);

/// How many times each term is added. Equal terms are one node, whatever the order of their
/// factors, so opposite ones cancel.
using TermCounts = std::map<NodeId, int>;

/// Adds `sign` times the terms of `root`. Brackets are multiplied out where they hold gains and
/// losses, as in I*(beta*S - gamma), but not where they count people, as in beta*(N - I)*I.
/// Returns false if there are too many.
[[nodiscard]] bool add_terms(Graph& graph, NodeId root, int sign, TermCounts& terms);

/// The indices of the states, or of the slots, that the roots read, in rising order. The cost does
/// not depend on the rest of the graph.
std::vector<std::uint32_t> leaves_read(const Graph& graph, std::span<const NodeId> roots, Op kind);

} // namespace episolve
