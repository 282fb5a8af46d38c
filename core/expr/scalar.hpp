// Arithmetic on a graph's nodes, so that a formula can be written as one.
#pragma once

#include "expr/graph.hpp"

#include <span>

namespace episolve {

/// A node and its graph. Each operation adds its result to that graph.
class Scalar {
public:
    Scalar(Graph& graph, NodeId node) : graph_(&graph), node_(node) {}

    [[nodiscard]] Graph& graph() const { return *graph_; }
    [[nodiscard]] NodeId node() const { return node_; }
    [[nodiscard]] Op op() const { return graph_->op(node_); }
    [[nodiscard]] Scalar operand(std::size_t position) const {
        return {*graph_, graph_->operands(node_)[position]};
    }
    [[nodiscard]] bool varies() const { return graph_->varies(node_); }
    [[nodiscard]] bool is(double value) const { return graph_->constant_value(node_) == value; }

    /// A constant in the same graph.
    [[nodiscard]] Scalar number(double value) const { return {*graph_, graph_->constant(value)}; }
    [[nodiscard]] Scalar apply(Op op) const { return {*graph_, graph_->make(op, node_)}; }
    [[nodiscard]] Scalar apply(Op op, Scalar b) const {
        return {*graph_, graph_->make(op, node_, b.node_)};
    }

    friend Scalar operator-(Scalar a) { return a.apply(Op::negate); }
    friend Scalar operator+(Scalar a, Scalar b) { return a.apply(Op::add, b); }
    friend Scalar operator-(Scalar a, Scalar b) { return a.apply(Op::subtract, b); }
    friend Scalar operator*(Scalar a, Scalar b) { return a.apply(Op::multiply, b); }
    friend Scalar operator/(Scalar a, Scalar b) { return a.apply(Op::divide, b); }
    friend Scalar operator+(Scalar a, double b) { return a + a.number(b); }
    friend Scalar operator-(Scalar a, double b) { return a - a.number(b); }
    friend Scalar operator/(Scalar a, double b) { return a / a.number(b); }
    friend Scalar operator+(double a, Scalar b) { return b.number(a) + b; }
    friend Scalar operator-(double a, Scalar b) { return b.number(a) - b; }
    friend Scalar operator*(double a, Scalar b) { return b.number(a) * b; }
    friend Scalar operator/(double a, Scalar b) { return b.number(a) / b; }

    friend Scalar exp(Scalar a) { return a.apply(Op::exp); }
    friend Scalar log(Scalar a) { return a.apply(Op::log); }
    friend Scalar sqrt(Scalar a) { return a.apply(Op::sqrt); }
    friend Scalar tanh(Scalar a) { return a.apply(Op::tanh); }
    friend Scalar less(Scalar a, Scalar b) { return a.apply(Op::less, b); }
    friend Scalar less(Scalar a, double b) { return less(a, a.number(b)); }
    friend Scalar select(Scalar condition, Scalar if_true, Scalar if_false) {
        Graph& graph = condition.graph();
        return {graph, graph.select(condition.node_, if_true.node_, if_false.node_)};
    }

private:
    Graph* graph_;
    NodeId node_;
};

} // namespace episolve
