#include "expr/graph.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <limits>

namespace episolve {
namespace {

constexpr NodeId empty_bucket = std::numeric_limits<NodeId>::max();

double dot_value(std::span<const double> pairs) {
    double sum = 0;
    for (std::size_t j = 0; j < pairs.size(); j += 2) {
        sum += pairs[j] * pairs[j + 1];
    }
    return sum;
}

} // namespace

double operation_value(Op op, std::span<const double> operands) {
    const double* x = operands.data();
    switch (op) {
    case Op::add: return x[0] + x[1];
    case Op::subtract: return x[0] - x[1];
    case Op::multiply: return x[0] * x[1];
    case Op::divide: return x[0] / x[1];
    case Op::negate: return -x[0];
    case Op::power: return std::pow(x[0], x[1]);
    case Op::exp: return std::exp(x[0]);
    case Op::log: return std::log(x[0]);
    case Op::sqrt: return std::sqrt(x[0]);
    case Op::sin: return std::sin(x[0]);
    case Op::cos: return std::cos(x[0]);
    case Op::tan: return std::tan(x[0]);
    case Op::tanh: return std::tanh(x[0]);
    case Op::dot: return dot_value(operands);
    case Op::select: return x[0] != 0 ? x[1] : x[2];
    case Op::less: return x[0] < x[1] ? 1 : 0;
    case Op::less_equal: return x[0] <= x[1] ? 1 : 0;
    case Op::equal: return x[0] == x[1] ? 1 : 0;
    case Op::floor: return std::floor(x[0]);
    default: return std::numeric_limits<double>::quiet_NaN();
    }
}

NodeId Graph::constant(double value) { return intern(Op::constant, value + 0.0, {}); }
NodeId Graph::time() { return intern(Op::time, 0, {}); }
NodeId Graph::state(std::uint32_t index) { return intern(Op::state, index, {}); }
NodeId Graph::parameter(std::uint32_t index) { return intern(Op::parameter, index, {}); }
NodeId Graph::make(Op op, NodeId a) { return make(op, std::array{a}); }
NodeId Graph::make(Op op, NodeId a, NodeId b) { return make(op, std::array{a, b}); }

NodeId Graph::select(NodeId condition, NodeId if_true, NodeId if_false) {
    return make(Op::select, std::array{condition, if_true, if_false});
}

NodeId Graph::make(Op op, std::span<const NodeId> operands) {
    // The caller's span may point into this graph, which is about to grow.
    std::array<NodeId, 3> few{};
    std::vector<NodeId> many(operands.size() > few.size() ? operands.size() : 0);
    const std::span<NodeId> own(many.empty() ? few.data() : many.data(), operands.size());
    std::ranges::copy(operands, own.begin());
    if (std::ranges::all_of(own, [&](NodeId id) { return this->op(id) == Op::constant; })) {
        std::vector<double> values(own.size());
        std::ranges::transform(own, values.begin(), [&](NodeId id) { return nodes_[id].value; });
        return constant(operation_value(op, values));
    }
    if (const std::optional<NodeId> simpler = simplified(op, own)) {
        return *simpler;
    }
    return intern(op, 0, own);
}

std::optional<NodeId> Graph::simplified(Op op, std::span<const NodeId> operands) {
    const NodeId a = operands.front();
    const NodeId b = operands.back();
    const auto is = [&](NodeId id, double value) { return constant_value(id) == value; };
    switch (op) {
    case Op::add:
        if (is(a, 0) || is(b, 0)) {
            return is(a, 0) ? b : a;
        }
        break;
    case Op::subtract:
        if (is(a, 0) || is(b, 0)) {
            return is(b, 0) ? a : make(Op::negate, b);
        }
        break;
    case Op::multiply:
        if (is(a, 0) || is(b, 1)) {
            return a;
        }
        if (is(b, 0) || is(a, 1)) {
            return b;
        }
        break;
    case Op::divide:
        if (is(b, 1)) {
            return a;
        }
        break;
    case Op::negate:
        if (this->op(a) == Op::negate) {
            return this->operands(a).front();
        }
        break;
    case Op::power:
        if (is(b, 0) || is(b, 1)) {
            return is(b, 1) ? a : constant(1);
        }
        if (varies(b)) {
            return make(Op::exp, make(Op::multiply, b, make(Op::log, a)));
        }
        break;
    case Op::select:
        if (this->op(a) == Op::constant || operands[1] == b) {
            return is(a, 0) ? b : operands[1];
        }
        break;
    default: break;
    }
    return std::nullopt;
}

NodeId& Graph::bucket(Op op, double value, std::span<const NodeId> operands) {
    const auto bits = std::bit_cast<std::uint64_t>(value);
    const auto mixed = [](std::uint64_t hash, std::uint64_t word) {
        hash = (hash ^ word ^ (word >> 32U)) * 0x9E3779B97F4A7C15U;
        return hash ^ (hash >> 32U);
    };
    std::uint64_t hash = mixed(static_cast<std::uint64_t>(op), bits);
    for (const NodeId operand : operands) {
        hash = mixed(hash, operand);
    }
    for (;; ++hash) {
        NodeId& id = buckets_[hash & (buckets_.size() - 1)];
        if (id == empty_bucket ||
            (nodes_[id].op == op && std::bit_cast<std::uint64_t>(nodes_[id].value) == bits &&
             std::ranges::equal(this->operands(id), operands))) {
            return id;
        }
    }
}

NodeId Graph::intern(Op op, double value, std::span<const NodeId> operands) {
    if (2 * nodes_.size() >= buckets_.size()) {
        buckets_.assign(std::max<std::size_t>(256, 4 * buckets_.size()), empty_bucket);
        for (NodeId id = 0; id < nodes_.size(); ++id) {
            bucket(nodes_[id].op, nodes_[id].value, this->operands(id)) = id;
        }
    }
    NodeId& id = bucket(op, value, operands);
    if (id == empty_bucket) {
        Node node{value,
                  static_cast<std::uint32_t>(operands_.size()),
                  static_cast<std::uint32_t>(operands.size()),
                  op,
                  op == Op::time,
                  op == Op::state};
        for (const NodeId operand : operands) {
            node.uses_time = node.uses_time || uses_time(operand);
            node.uses_state = node.uses_state || uses_state(operand);
        }
        operands_.insert(operands_.end(), operands.begin(), operands.end());
        id = static_cast<NodeId>(nodes_.size());
        nodes_.push_back(node);
    }
    return id;
}

std::vector<NodeId> Graph::reachable(std::span<const NodeId> roots) const {
    std::vector<char> needed(roots.empty() ? 0 : std::ranges::max(roots) + 1);
    for (const NodeId root : roots) {
        needed[root] = 1;
    }
    std::vector<NodeId> found;
    for (auto id = static_cast<NodeId>(needed.size()); id-- > 0;) {
        if (needed[id] != 0) {
            found.push_back(id);
            for (const NodeId operand : operands(id)) {
                needed[operand] = 1;
            }
        }
    }
    std::ranges::reverse(found);
    return found;
}

std::vector<double> Graph::evaluate(std::span<const NodeId> roots, double t,
                                    std::span<const double> states,
                                    std::span<const double> parameters) const {
    std::vector<double> values(size(), std::numeric_limits<double>::quiet_NaN());
    std::vector<double> arguments;
    for (const NodeId id : reachable(roots)) {
        switch (op(id)) {
        case Op::constant: values[id] = nodes_[id].value; break;
        case Op::time: values[id] = t; break;
        case Op::state: values[id] = states[index(id)]; break;
        case Op::parameter: values[id] = parameters[index(id)]; break;
        default:
            arguments.clear();
            for (const NodeId operand : operands(id)) {
                arguments.push_back(values[operand]);
            }
            values[id] = operation_value(op(id), arguments);
        }
    }
    return values;
}

} // namespace episolve
