// The scalar expression graph that every model becomes.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

namespace episolve {

using NodeId = std::uint32_t;

/// Numbered as the EPISOLVE_OP_ constants, where each is described.
enum class Op : std::uint8_t {
    constant,
    time,
    state,
    parameter,
    add,
    subtract,
    multiply,
    divide,
    negate,
    power,
    exp,
    log,
    sqrt,
    sin,
    cos,
    tan,
    tanh,
    dot,
    select,
    less,
    less_equal,
    equal,
    /// Only while a model is compiled. No kernel or plugin meets it.
    floor
};

/// The value of an operation on numbers. Not for the four leaves.
double operation_value(Op op, std::span<const double> operands);

/// Equal expressions are one node, and operands come before their users. Constants are folded,
/// as are x + 0, x * 1, x * 0 and the like. Nodes are never removed, so ids stay valid.
class Graph {
public:
    NodeId constant(double value);
    NodeId time();
    NodeId state(std::uint32_t index);
    NodeId parameter(std::uint32_t index);
    /// A power whose exponent varies is built as exp(exponent * log(base)).
    NodeId make(Op op, std::span<const NodeId> operands);
    NodeId make(Op op, NodeId a);
    NodeId make(Op op, NodeId a, NodeId b);
    NodeId select(NodeId condition, NodeId if_true, NodeId if_false);

    [[nodiscard]] std::size_t size() const { return nodes_.size(); }
    [[nodiscard]] Op op(NodeId id) const { return nodes_[id].op; }
    /// Valid until the graph next grows.
    [[nodiscard]] std::span<const NodeId> operands(NodeId id) const {
        return {operands_.data() + nodes_[id].first, nodes_[id].count};
    }
    /// Of a state or a parameter.
    [[nodiscard]] std::uint32_t index(NodeId id) const {
        return static_cast<std::uint32_t>(nodes_[id].value);
    }
    [[nodiscard]] std::optional<double> constant_value(NodeId id) const {
        return op(id) == Op::constant ? std::optional(nodes_[id].value) : std::nullopt;
    }
    [[nodiscard]] bool uses_time(NodeId id) const { return nodes_[id].uses_time; }
    [[nodiscard]] bool uses_state(NodeId id) const { return nodes_[id].uses_state; }
    [[nodiscard]] bool varies(NodeId id) const { return uses_time(id) || uses_state(id); }

    /// The nodes that `roots` depend on, themselves included, in rising order.
    [[nodiscard]] std::vector<NodeId> reachable(std::span<const NodeId> roots) const;

    /// Plain evaluation, operation by operation. The result is indexed by node, and holds NaN
    /// where `roots` do not reach. For repeated evaluation, compile a kernel.
    [[nodiscard]] std::vector<double> evaluate(std::span<const NodeId> roots, double t,
                                               std::span<const double> states,
                                               std::span<const double> parameters) const;

private:
    struct Node {
        double value = 0;
        std::uint32_t first = 0;
        std::uint32_t count = 0;
        Op op = Op::constant;
        bool uses_time = false;
        bool uses_state = false;
    };

    std::optional<NodeId> simplified(Op op, std::span<const NodeId> operands);
    NodeId intern(Op op, double value, std::span<const NodeId> operands);
    NodeId& bucket(Op op, double value, std::span<const NodeId> operands);

    std::vector<Node> nodes_;
    std::vector<NodeId> operands_;
    std::vector<NodeId> buckets_;
};

} // namespace episolve
