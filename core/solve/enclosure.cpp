#include "solve/enclosure.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace episolve {
namespace {

constexpr ValueRange whole_line{-HUGE_VAL, HUGE_VAL};

ValueRange range_between(double a, double b) { return a < b ? ValueRange{a, b} : ValueRange{b, a}; }

ValueRange hull(ValueRange a, ValueRange b) {
    return {std::fmin(a.low, b.low), std::fmax(a.high, b.high)};
}

bool holds_zero(ValueRange x) { return x.low <= 0 && 0 <= x.high; }

ValueRange range_product(ValueRange a, ValueRange b) {
    const auto times = [](double x, double y) { return x == 0 || y == 0 ? 0 : x * y; };
    return hull(range_between(times(a.low, b.low), times(a.low, b.high)),
                range_between(times(a.high, b.low), times(a.high, b.high)));
}

ValueRange range_power(ValueRange x, double p) {
    if (std::fmod(p, 2) == 0) {
        x = magnitudes(x);
    } else if (p != std::round(p)) {
        x.low = std::max(x.low, 0.0);
    } else if (p < 0 && x.low < 0 && x.high >= 0) {
        return whole_line;
    }
    if (p == 2) {
        return {x.low * x.low, x.high * x.high};
    }
    return p == -1 ? range_between(1 / x.low, 1 / x.high)
                   : range_between(std::pow(x.low, p), std::pow(x.high, p));
}

ValueRange range_cosine(ValueRange x) {
    constexpr double pi = std::numbers::pi;
    const auto passes = [&](double phase) {
        return std::floor((x.high - phase) / (2 * pi)) != std::floor((x.low - phase) / (2 * pi));
    };
    const ValueRange ends = range_between(std::cos(x.low), std::cos(x.high));
    return {passes(pi) ? -1 : ends.low, passes(0) ? 1 : ends.high};
}

ValueRange truth_range(bool surely, bool perhaps) { return {surely ? 1.0 : 0, perhaps ? 1.0 : 0}; }

} // namespace

ValueRange magnitudes(ValueRange x) {
    const ValueRange ends = range_between(std::abs(x.low), std::abs(x.high));
    return {holds_zero(x) ? 0 : ends.low, ends.high};
}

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
    const ValueRange a = ranges_[operands.front()];
    const ValueRange b = ranges_[operands.back()];
    switch (graph_.op(operation.node)) {
    case Op::add: return {a.low + b.low, a.high + b.high};
    case Op::subtract: return {a.low - b.high, a.high - b.low};
    case Op::negate: return {-a.high, -a.low};
    case Op::multiply: return operands[0] == operands[1] ? range_power(a, 2) : range_product(a, b);
    case Op::divide: return range_product(a, range_power(b, -1));
    case Op::power: return range_power(a, b.low);
    case Op::exp: return {std::exp(a.low), std::exp(a.high)};
    case Op::log: return {std::log(std::max(a.low, 0.0)), std::log(a.high)};
    case Op::sqrt: return {std::sqrt(std::max(a.low, 0.0)), std::sqrt(a.high)};
    case Op::tanh: return {std::tanh(a.low), std::tanh(a.high)};
    case Op::cos: return range_cosine(a);
    case Op::sin:
        return range_cosine({a.low - std::numbers::pi / 2, a.high - std::numbers::pi / 2});
    case Op::tan:
        return holds_zero(range_cosine(a)) ? whole_line
                                           : ValueRange{std::tan(a.low), std::tan(a.high)};
    case Op::less: return truth_range(a.high < b.low, a.low < b.high);
    case Op::less_equal: return truth_range(a.high <= b.low, a.low <= b.high);
    case Op::equal:
        return truth_range(a.low == b.high && a.high == b.low, a.low <= b.high && b.low <= a.high);
    case Op::select:
        return !holds_zero(a)    ? ranges_[operands[1]]
               : a.low == a.high ? b
                                 : hull(ranges_[operands[1]], b);
    case Op::dot: {
        ValueRange sum;
        for (std::size_t j = 0; j < operands.size(); j += 2) {
            const ValueRange term = range_product(ranges_[operands[j]], ranges_[operands[j + 1]]);
            sum = {sum.low + term.low, sum.high + term.high};
        }
        return sum;
    }
    default: return whole_line;
    }
}

} // namespace episolve
