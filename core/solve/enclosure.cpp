#include "solve/enclosure.hpp"

#include <episolve/interval.hpp>

#include <algorithm>

namespace episolve {
namespace {

Bounds as_interval(ValueRange x) { return {x.low, x.high}; }
ValueRange as_range(Bounds x) { return {x.low, x.high}; }

} // namespace

ValueRange magnitudes(ValueRange x) { return as_range(interval::magnitudes(as_interval(x))); }

Enclosure::Enclosure(const Graph& graph, std::span<const NodeId> roots) : graph_(graph) {
    const std::vector<NodeId> nodes = graph.reachable(roots);
    const auto position = [&](NodeId node) {
        return static_cast<std::uint32_t>(std::ranges::lower_bound(nodes, node) - nodes.begin());
    };
    for (const NodeId node : nodes) {
        Operation operation{node, position(node), {}};
        for (const NodeId operand : graph.operands(node)) {
            operation.operands.push_back(position(operand));
        }
        (graph.varies(node) ? varying_ : fixed_).push_back(std::move(operation));
        if (graph.op(node) == Op::state) {
            states_.push_back(graph.index(node));
        }
    }
    std::ranges::transform(roots, std::back_inserter(roots_), position);
    ranges_.resize(nodes.size());
}

void Enclosure::set_slots(std::span<const double> slots) {
    for (const Operation& operation : fixed_) {
        ValueRange& range = ranges_[operation.target];
        if (graph_.op(operation.node) == Op::parameter) {
            range.low = range.high = slots[graph_.index(operation.node)];
        } else if (const std::optional<double> value = graph_.constant_value(operation.node)) {
            range.low = range.high = *value;
        } else {
            range = range_of(operation);
        }
    }
}

void Enclosure::evaluate(ValueRange time, std::span<const ValueRange> states) {
    const ValueRange* state = states.data();
    for (const Operation& operation : varying_) {
        const Op op = graph_.op(operation.node);
        ranges_[operation.target] = op == Op::time    ? time
                                    : op == Op::state ? *state++
                                                      : range_of(operation);
    }
}

ValueRange Enclosure::range_of(const Operation& operation) const {
    const std::vector<std::uint32_t>& operands = operation.operands;
    const auto operand = [&](std::size_t k) { return as_interval(ranges_[operands[k]]); };
    const Op op = graph_.op(operation.node);
    if (op == Op::select) {
        return as_range(interval::select(operand(0), operand(1), operand(2)));
    }
    if (op == Op::multiply && operands[0] == operands[1]) {
        return as_range(interval::power(operand(0), 2));
    }
    if (op != Op::dot) {
        return as_range(
            interval::apply(static_cast<unsigned>(op), operand(0), operand(operands.size() - 1)));
    }
    ValueRange sum;
    for (std::size_t j = 0; j < operands.size(); j += 2) {
        const Bounds term = interval::product(operand(j), operand(j + 1));
        sum = {sum.low + term.low, sum.high + term.high};
    }
    return sum;
}

} // namespace episolve
