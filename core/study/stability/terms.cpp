#include "study/stability/terms.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

namespace episolve {
namespace {

constexpr std::size_t most_term_visits = 100'000;

struct SignedNode {
    NodeId node = 0;
    int sign = 1;
};

struct Factored {
    std::vector<NodeId> above, below;
    int sign = 1;
};

Factored factors_of(const Graph& graph, NodeId root, std::size_t& visits) {
    Factored product;
    for (std::vector<NodeId> pending{root}; !pending.empty() && ++visits < most_term_visits;) {
        const NodeId node = pending.back();
        pending.pop_back();
        const std::span<const NodeId> operands = graph.operands(node);
        if (graph.op(node) == Op::multiply) {
            pending.insert(pending.end(), {operands[1], operands[0]});
        } else if (graph.op(node) == Op::divide) {
            pending.push_back(operands[0]);
            product.below.push_back(operands[1]);
        } else if (graph.op(node) == Op::negate) {
            pending.push_back(operands[0]);
            product.sign = -product.sign;
        } else if (graph.constant_value(node) == -1) {
            product.sign = -product.sign;
        } else {
            product.above.push_back(node);
        }
    }
    return product;
}

NodeId product_of(Graph& graph, const Factored& product) {
    NodeId node = graph.constant(1);
    for (const NodeId factor : product.above) {
        node = graph.make(Op::multiply, node, factor);
    }
    for (const NodeId divisor : product.below) {
        node = graph.make(Op::divide, node, divisor);
    }
    return node;
}

/// I, I/N or (E + I)/N.
bool counts_people(const Graph& graph, NodeId node) {
    node = graph.op(node) == Op::divide ? graph.operands(node)[0] : node;
    while (graph.op(node) == Op::add && graph.op(graph.operands(node)[1]) == Op::state) {
        node = graph.operands(node)[0];
    }
    return graph.op(node) == Op::state;
}

/// The parts of a factor that is to be multiplied out. `alone`: no other factor reads a state.
std::vector<SignedNode> parts_of(Graph& graph, NodeId factor, bool alone) {
    const Op op = graph.op(factor);
    const std::vector<NodeId> operands(graph.operands(factor).begin(),
                                       graph.operands(factor).end());
    std::vector<SignedNode> parts;
    if (op == Op::add && alone) {
        parts = {{operands[0], 1}, {operands[1], 1}};
    } else if (op == Op::subtract && (alone || !counts_people(graph, operands[1]))) {
        parts = {{operands[0], 1}, {operands[1], -1}};
    } else if (op == Op::dot && alone) {
        for (std::size_t k = 0; k < operands.size(); k += 2) {
            parts.push_back({graph.make(Op::multiply, operands[k], operands[k + 1]), 1});
        }
    }
    return parts;
}

} // namespace

bool add_terms(Graph& graph, NodeId root, int sign, TermCounts& terms) {
    std::size_t visits = 0;
    for (std::vector<SignedNode> pending{{root, sign}}; !pending.empty();) {
        const SignedNode term = pending.back();
        pending.pop_back();
        Factored product = factors_of(graph, term.node, visits);
        if (visits >= most_term_visits) {
            return false;
        }
        const auto readers = std::ranges::count_if(
            product.above, [&](NodeId factor) { return graph.uses_state(factor); });
        std::vector<SignedNode> parts;
        for (std::size_t k = 0; k < product.above.size() && parts.empty(); ++k) {
            if (graph.uses_state(product.above[k])) {
                parts = parts_of(graph, product.above[k], readers == 1);
            }
            for (const SignedNode& part : parts) {
                product.above[k] = part.node;
                pending.push_back(
                    {product_of(graph, product), term.sign * product.sign * part.sign});
            }
        }
        if (parts.empty()) {
            terms[product_of(graph, product)] += term.sign * product.sign;
        }
    }
    return true;
}

} // namespace episolve
