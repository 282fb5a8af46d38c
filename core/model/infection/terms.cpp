#include "model/infection/terms.hpp"

#include <algorithm>
#include <unordered_set>
#include <utility>

namespace episolve {
namespace {

constexpr std::size_t most_term_visits = 1'000'000;
/// A product of products can hold exponentially many factors. The rest are left whole.
constexpr std::size_t most_factors = 1'000;

struct SignedNode {
    NodeId node = 0;
    int sign = 1;
};

/// I, I/N or (E + I)/N.
bool is_share_of_people(const Graph& graph, NodeId node) {
    node = graph.op(node) == Op::divide ? graph.operands(node)[0] : node;
    while (graph.op(node) == Op::add && graph.op(graph.operands(node)[1]) == Op::state) {
        node = graph.operands(node)[0];
    }
    return graph.op(node) == Op::state;
}

/// The parts of a factor that is to be multiplied out. `alone`: no other factor reads a state.
std::vector<SignedNode> parts_of(Graph& graph, NodeId factor, bool alone) {
    const Op op = graph.op(factor);
    const std::vector<NodeId> x(graph.operands(factor).begin(), graph.operands(factor).end());
    const auto is_negative = [&](NodeId node) { return factors_of(graph, node).sign < 0; };
    std::vector<SignedNode> parts;
    if (op == Op::add && (alone || is_negative(x[0]) || is_negative(x[1]))) {
        parts = {{x[0], 1}, {x[1], 1}};
    } else if (op == Op::subtract && (alone || !is_share_of_people(graph, x[1]))) {
        parts = {{x[0], 1}, {x[1], -1}};
    } else if (op == Op::dot && alone) {
        for (std::size_t k = 0; k < x.size(); k += 2) {
            parts.push_back({graph.make(Op::multiply, x[k], x[k + 1]), 1});
        }
    } else if (op == Op::select && alone) {
        // A guard around a whole equation goes round each of its terms.
        const NodeId zero = graph.constant(0);
        const NodeId inside = x[1] == zero ? x[2] : x[1];
        if ((x[1] == zero || x[2] == zero) && graph.op(inside) != Op::select) {
            for (const SignedNode& part : parts_of(graph, inside, true)) {
                parts.push_back({x[1] == zero ? graph.select(x[0], zero, part.node)
                                              : graph.select(x[0], part.node, zero),
                                 part.sign});
            }
        }
    }
    return parts;
}

} // namespace

Factored factors_of(const Graph& graph, NodeId root) {
    Factored product;
    std::size_t visits = 0;
    for (std::vector<NodeId> pending{root}; !pending.empty();) {
        const NodeId node = pending.back();
        pending.pop_back();
        const std::span<const NodeId> operands = graph.operands(node);
        const Op op = ++visits < most_factors ? graph.op(node) : Op::constant;
        if (op == Op::multiply) {
            pending.insert(pending.end(), {operands[1], operands[0]});
        } else if (op == Op::divide) {
            pending.push_back(operands[0]);
            product.below.push_back(operands[1]);
        } else if (op == Op::negate) {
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
    NodeId node = graph.constant(product.sign);
    for (const NodeId factor : product.above) {
        node = graph.make(Op::multiply, node, factor);
    }
    for (const NodeId divisor : product.below) {
        node = graph.make(Op::divide, node, divisor);
    }
    return node;
}

bool add_terms(Graph& graph, NodeId root, int sign, TermCounts& terms) {
    const auto reads_state = [&](NodeId factor) { return graph.uses_state(factor); };
    const auto rank = [&](NodeId factor) { return std::pair(reads_state(factor), factor); };
    std::size_t visits = 0;
    for (std::vector<SignedNode> pending{{root, sign}}; !pending.empty();) {
        const SignedNode term = pending.back();
        pending.pop_back();
        Factored product = factors_of(graph, term.node);
        const int outer = term.sign * std::exchange(product.sign, 1);
        visits += product.above.size() + product.below.size();
        if (visits >= most_term_visits) {
            return false;
        }
        const bool alone = std::ranges::count_if(product.above, reads_state) == 1;
        std::vector<SignedNode> parts;
        for (std::size_t k = 0; k < product.above.size() && parts.empty(); ++k) {
            if (reads_state(product.above[k])) {
                parts = parts_of(graph, product.above[k], alone);
            }
            for (const SignedNode& part : parts) {
                product.above[k] = part.node;
                pending.push_back({product_of(graph, product), outer * part.sign});
            }
        }
        if (parts.empty()) {
            std::ranges::sort(product.above, {}, rank);
            std::ranges::sort(product.below, {}, rank);
            const NodeId whole = product_of(graph, product);
            if ((terms[whole] += outer) == 0) {
                terms.erase(whole);
            }
        }
    }
    return true;
}

std::vector<std::uint32_t> leaves_read(const Graph& graph, std::span<const NodeId> roots, Op kind) {
    std::vector<std::uint32_t> leaves;
    std::unordered_set<NodeId> seen;
    for (std::vector<NodeId> pending(roots.begin(), roots.end()); !pending.empty();) {
        const NodeId node = pending.back();
        pending.pop_back();
        if ((kind == Op::state && !graph.uses_state(node)) || !seen.insert(node).second) {
            continue;
        }
        if (graph.op(node) == kind) {
            leaves.push_back(graph.index(node));
        }
        pending.insert(pending.end(), graph.operands(node).begin(), graph.operands(node).end());
    }
    std::ranges::sort(leaves);
    return leaves;
}

} // namespace episolve
