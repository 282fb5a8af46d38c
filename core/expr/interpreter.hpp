// Evaluates a few nodes of a graph, at a cost that does not depend on the rest of it.
#pragma once

#include "expr/graph.hpp"

#include <cstdint>
#include <span>
#include <vector>

namespace episolve {

/// For what is needed too seldom to repay a kernel, such as the values that one event sets. The
/// graph must outlive it.
class Interpreter {
public:
    Interpreter(const Graph& graph, std::span<const NodeId> roots);

    /// A value for each root, valid until the next call.
    std::span<const double> operator()(double t, std::span<const double> states,
                                       std::span<const double> parameters);

private:
    const Graph* graph_;
    /// All that the roots need, in rising order.
    std::vector<NodeId> nodes_;
    /// Positions in `nodes_`: of each node's operands in turn, and then of the roots.
    std::vector<std::uint32_t> reads_;
    std::vector<double> values_, arguments_;
};

} // namespace episolve
