// What expressions become when only a trace of infection is left.
#pragma once

#include "model/model.hpp"

#include <span>
#include <vector>

namespace episolve {

/// Too few to count, but enough to settle a comparison such as I > 0.
inline constexpr double trace_of_infection = 1e-30;

/// For each state, whether it is infected.
std::vector<bool> infected_mask(const Model& model);

/// The nodes under `roots` that count people, of whom the infected are only a part: totals such as
/// S + I + R, and remainders such as N - I or 1 - x. In rising order.
std::vector<NodeId> headcounts(const Model& model, const Graph& graph,
                               std::span<const NodeId> roots);

/// Each root with the infected states at zero, though the rates' headcounts still count them.
/// Comparisons take the side that a trace gives. `graph` extends the model's.
std::vector<NodeId> at_a_trace(const Model& model, Graph& graph, std::vector<NodeId> roots);

} // namespace episolve
