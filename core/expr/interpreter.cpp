#include "expr/interpreter.hpp"

#include <algorithm>
#include <unordered_set>

namespace episolve {

Interpreter::Interpreter(const Graph& graph, std::span<const NodeId> roots) : graph_(&graph) {
    std::unordered_set<NodeId> seen(roots.begin(), roots.end());
    nodes_.assign(seen.begin(), seen.end());
    for (std::size_t k = 0; k < nodes_.size(); ++k) {
        for (const NodeId operand : graph.operands(nodes_[k])) {
            if (seen.insert(operand).second) {
                nodes_.push_back(operand);
            }
        }
    }
    std::ranges::sort(nodes_);
    const auto read = [&](std::span<const NodeId> ids) {
        for (const NodeId id : ids) {
            reads_.push_back(
                static_cast<std::uint32_t>(std::ranges::lower_bound(nodes_, id) - nodes_.begin()));
        }
    };
    for (const NodeId node : nodes_) {
        read(graph.operands(node));
    }
    read(roots);
    values_.resize(nodes_.size());
}

std::span<const double> Interpreter::operator()(double t, std::span<const double> states,
                                                std::span<const double> parameters) {
    std::size_t next = 0;
    const auto gather = [&](std::size_t count) -> std::span<const double> {
        arguments_.resize(count);
        for (double& argument : arguments_) {
            argument = values_[reads_[next++]];
        }
        return arguments_;
    };
    for (std::size_t k = 0; k < nodes_.size(); ++k) {
        const NodeId id = nodes_[k];
        switch (const Op op = graph_->op(id)) {
        case Op::constant: values_[k] = graph_->constant_value(id).value_or(0); break;
        case Op::time: values_[k] = t; break;
        case Op::state: values_[k] = states[graph_->index(id)]; break;
        case Op::parameter: values_[k] = parameters[graph_->index(id)]; break;
        default: values_[k] = operation_value(op, gather(graph_->operands(id).size()));
        }
    }
    return gather(reads_.size() - next);
}

} // namespace episolve
