#include "expr/derivative.hpp"

#include <algorithm>
#include <array>

namespace episolve {
namespace {

/// The change of a node's operand number `position`, along direction `column`.
struct OperandChange {
    std::uint32_t column = 0;
    std::uint32_t position = 0;
    NodeId tangent = 0;
};

struct Change {
    std::uint32_t column = 0;
    NodeId tangent = 0;
};

/// 1 in place of a base of 0 where `also` holds, for a slope that would be 0 times infinity.
NodeId unless_zero(Graph& g, NodeId base, NodeId also) {
    const NodeId zero = g.constant(0);
    const NodeId both = g.select(also, g.make(Op::equal, base, zero), zero);
    return g.select(both, g.constant(1), base);
}

/// The change of `node` that a change of one operand causes.
NodeId partial_change(Graph& g, NodeId node, const OperandChange& change) {
    const NodeId d = change.tangent;
    const NodeId a = g.operands(node).front();
    const NodeId b = g.operands(node).back();
    const bool first = change.position == 0;
    const auto times = [&](NodeId factor) { return g.make(Op::multiply, factor, d); };
    const auto one_and_square = [&](Op op) {
        const NodeId square = g.make(Op::multiply, node, node);
        return g.make(op, g.constant(1), square);
    };
    switch (g.op(node)) {
    case Op::add: return d;
    case Op::subtract: return first ? d : g.make(Op::negate, d);
    case Op::negate: return g.make(Op::negate, d);
    case Op::multiply: return times(first ? b : a);
    case Op::divide: return g.make(Op::divide, first ? d : times(g.make(Op::negate, node)), b);
    case Op::power: {
        if (first) {
            const NodeId lower = g.make(Op::subtract, b, g.constant(1));
            const NodeId zero = g.constant(0);
            const NodeId is_steep = g.make(Op::less, lower, zero);
            const NodeId base =
                unless_zero(g, a, g.select(is_steep, g.make(Op::equal, d, zero), zero));
            return times(g.make(Op::multiply, b, g.make(Op::power, base, lower)));
        }
        const NodeId logarithm = g.make(Op::log, unless_zero(g, a, g.constant(1)));
        return times(g.make(Op::multiply, node, logarithm));
    }
    case Op::exp: return times(node);
    case Op::log: return g.make(Op::divide, d, a);
    case Op::sqrt: return g.make(Op::divide, d, g.make(Op::multiply, g.constant(2), node));
    case Op::sin: return times(g.make(Op::cos, a));
    case Op::cos: return g.make(Op::negate, times(g.make(Op::sin, a)));
    case Op::tan: return times(one_and_square(Op::add));
    case Op::tanh: return times(one_and_square(Op::subtract));
    default: return g.constant(0);
    }
}

/// The chain rule along one direction.
NodeId total_change(Graph& g, NodeId node, std::span<const OperandChange> changes) {
    const NodeId zero = g.constant(0);
    if (g.op(node) == Op::select) {
        // A product with 0 or 1 would let a NaN through from the branch that is not taken.
        std::array<NodeId, 3> operands{g.operands(node).front(), zero, zero};
        for (const OperandChange& change : changes) {
            if (change.position > 0) {
                operands[change.position] = change.tangent;
            }
        }
        return g.make(Op::select, operands);
    }
    if (g.op(node) == Op::dot) {
        // The changes of second operands come first, so a matrix product stays one.
        std::array<std::vector<NodeId>, 2> pairs;
        for (const OperandChange& change : changes) {
            std::vector<NodeId>& list = pairs[change.position % 2];
            list.push_back(g.operands(node)[change.position ^ 1U]);
            list.push_back(change.tangent);
        }
        NodeId sum = zero;
        for (const std::vector<NodeId>& list : {pairs[1], pairs[0]}) {
            sum = g.make(Op::add, sum, g.make(list.size() == 2 ? Op::multiply : Op::dot, list));
        }
        return sum;
    }
    NodeId sum = zero;
    for (const OperandChange& change : changes) {
        sum = g.make(Op::add, sum, partial_change(g, node, change));
    }
    return sum;
}

/// Forward differentiation along many directions at once. `changes` holds the leaves' on entry.
void propagate(Graph& graph, std::span<const NodeId> roots,
               std::vector<std::vector<Change>>& changes) {
    std::vector<OperandChange> incoming;
    for (const NodeId node : graph.reachable(roots)) {
        incoming.clear();
        std::uint32_t position = 0;
        for (const NodeId operand : graph.operands(node)) {
            for (const Change& change : changes[operand]) {
                incoming.push_back({change.column, position, change.tangent});
            }
            ++position;
        }
        std::ranges::stable_sort(incoming, {}, &OperandChange::column);
        for (auto first = incoming.begin(); first != incoming.end();) {
            const auto last = std::find_if(first, incoming.end(), [&](const OperandChange& other) {
                return other.column != first->column;
            });
            const NodeId tangent = total_change(graph, node, {first, last});
            if (graph.constant_value(tangent) != 0.0) {
                changes[node].push_back({first->column, tangent});
            }
            first = last;
        }
    }
}

} // namespace

std::vector<NodeId> tangents(Graph& graph, std::span<const NodeId> roots,
                             std::span<const Seed> seeds) {
    std::vector<std::vector<Change>> changes(graph.size());
    for (const Seed& seed : seeds) {
        if (graph.constant_value(seed.tangent) != 0.0) {
            changes[seed.leaf] = {{0, seed.tangent}};
        }
    }
    propagate(graph, roots, changes);
    std::vector<NodeId> result;
    result.reserve(roots.size());
    for (const NodeId root : roots) {
        result.push_back(changes[root].empty() ? graph.constant(0) : changes[root].front().tangent);
    }
    return result;
}

std::vector<JacobianEntry> jacobian(Graph& graph, std::span<const NodeId> roots,
                                    std::span<const NodeId> leaves) {
    std::vector<std::vector<Change>> changes(graph.size());
    for (std::uint32_t column = 0; column < leaves.size(); ++column) {
        changes[leaves[column]].push_back({column, graph.constant(1)});
    }
    propagate(graph, roots, changes);
    std::vector<JacobianEntry> entries;
    for (std::uint32_t row = 0; row < roots.size(); ++row) {
        for (const Change& change : changes[roots[row]]) {
            entries.push_back({row, change.column, change.tangent});
        }
    }
    return entries;
}

} // namespace episolve
