#include "model/infection/trace.hpp"

#include "expr/builtins.hpp"

#include <algorithm>
#include <cstdint>
#include <optional>

namespace episolve {
namespace {

enum class Counted : std::uint8_t {
    no_infected, ///< anything that reads none
    others,      ///< a sum of uninfected states
    infected,    ///< a sum of infected states
    all,         ///< a headcount
    unknown
};

Counted counted_by_sum(Counted a, Counted b) {
    const auto is_people = [](Counted x) {
        return x != Counted::no_infected && x != Counted::unknown;
    };
    if (is_people(a) && is_people(b)) {
        return a == b ? a : Counted::all;
    }
    return std::max(a, b) <= Counted::others ? Counted::no_infected : Counted::unknown;
}

Counted counted_by(const Graph& graph, NodeId node, std::span<const Counted> known) {
    const std::span<const NodeId> x = graph.operands(node);
    const Op op = graph.op(node);
    if (op == Op::add) {
        return counted_by_sum(known[x[0]], known[x[1]]);
    }
    if (op == Op::subtract && (known[x[0]] <= Counted::others || known[x[0]] == Counted::all)) {
        const NodeId taken = graph.op(x[1]) == Op::divide ? graph.operands(x[1])[0] : x[1];
        if (known[taken] == Counted::infected) {
            return Counted::all;
        }
    }
    if (op == Op::dot) {
        Counted sum = known[x[1]];
        std::size_t k = 0;
        for (; k < x.size() && graph.constant_value(x[k]) == 1; k += 2) {
            sum = counted_by_sum(sum, known[x[k + 1]]);
        }
        if (k == x.size()) {
            return sum;
        }
    }
    return std::ranges::all_of(x, [&](NodeId each) { return known[each] <= Counted::others; })
               ? Counted::no_infected
               : Counted::unknown;
}

/// Zeros that the graph does not fold by itself.
std::optional<NodeId> without_zeros(Graph& graph, Op op, std::span<const NodeId> x) {
    const NodeId zero = graph.constant(0);
    if (op == Op::divide && x[0] == zero && x[1] != zero) {
        return zero;
    }
    if (op != Op::dot) {
        return std::nullopt;
    }
    std::vector<NodeId> pairs;
    for (std::size_t k = 0; k < x.size(); k += 2) {
        if (x[k] != zero && x[k + 1] != zero) {
            pairs.insert(pairs.end(), {x[k], x[k + 1]});
        }
    }
    return pairs.empty() ? zero : graph.make(pairs.size() == 2 ? Op::multiply : Op::dot, pairs);
}

} // namespace

std::vector<bool> infected_mask(const Model& model) {
    std::vector<bool> mask(model.states.size());
    for (const std::uint32_t state : model.infected) {
        mask[state] = true;
    }
    return mask;
}

std::vector<NodeId> headcounts(const Model& model, const Graph& graph,
                               std::span<const NodeId> roots) {
    const std::vector<bool> is_infected = infected_mask(model);
    std::vector<Counted> known(graph.size());
    std::vector<NodeId> found;
    for (const NodeId node : graph.reachable(roots)) {
        if (graph.op(node) == Op::state) {
            known[node] = is_infected[graph.index(node)] ? Counted::infected : Counted::others;
        } else if ((known[node] = counted_by(graph, node, known)) == Counted::all) {
            found.push_back(node);
        }
    }
    return found;
}

std::vector<NodeId> at_a_trace(const Model& model, Graph& graph, std::vector<NodeId> roots) {
    const std::vector<bool> is_infected = infected_mask(model);
    const std::vector<NodeId> kept = headcounts(model, graph, model.rates);
    // Each node with the infected at zero, and at a trace.
    std::vector<NodeId> at_zero(graph.size());
    std::vector<NodeId> traced(graph.size());
    std::vector<NodeId> zeros;
    std::vector<NodeId> traces;
    for (const NodeId node : graph.reachable(roots)) {
        const Op op = graph.op(node);
        at_zero[node] = traced[node] = node;
        if (op == Op::state && is_infected[graph.index(node)]) {
            at_zero[node] = graph.constant(0);
            traced[node] = graph.constant(trace_of_infection);
        }
        if (op == Op::state || !graph.uses_state(node) || std::ranges::binary_search(kept, node)) {
            continue;
        }
        zeros.clear();
        traces.clear();
        for (const NodeId operand : graph.operands(node)) {
            zeros.push_back(at_zero[operand]);
            traces.push_back(traced[operand]);
        }
        traced[node] = graph.make(op, traces);
        if (op == Op::select) {
            zeros[0] = traces[0];
        }
        const std::optional<NodeId> folded = without_zeros(graph, op, zeros);
        at_zero[node] = is_comparison(op) ? traced[node] : folded ? *folded : graph.make(op, zeros);
    }
    for (NodeId& root : roots) {
        root = at_zero[root];
    }
    return roots;
}

} // namespace episolve
