#include "solve/rounding.hpp"

#include "expr/builtins.hpp"

#include <array>
#include <limits>

namespace episolve {

void RateRounding::bounds(double t, const double* y, double* out) {
    model_.is_opaque() ? sample(t, y, out) : analyse(t, y, out);
    std::replace_if(
        out, out + model_.dimension(), [](double bound) { return !std::isfinite(bound); }, 0.0);
}

RateRounding::Rounded RateRounding::operate(Op op, std::span<const NodeId> operands) const {
    // A product or a function that underflows errs by the least number that there is.
    constexpr double underflow = std::numeric_limits<double>::min();
    const Rounded a = known_[operands.front()];
    const Rounded b = known_[operands.back()];
    switch (op) {
    case Op::add: return {a.value + b.value, a.error + b.error};
    case Op::subtract: return {a.value - b.value, a.error + b.error};
    case Op::select: return a.value != 0 ? known_[operands[1]] : b;
    case Op::multiply:
    case Op::dot: {
        Rounded sum;
        for (std::size_t j = 0; j < operands.size(); j += 2) {
            const Rounded x = known_[operands[j]];
            const Rounded y = known_[operands[j + 1]];
            sum.value += x.value * y.value;
            sum.error += std::abs(x.value) * y.error + std::abs(y.value) * x.error;
            sum.error += x.value != 0 && y.value != 0 ? underflow : 0;
        }
        return sum;
    }
    default: break;
    }
    // Any other operation is tried with each operand moved by many times its error.
    constexpr double magnified = 1024 * std::numeric_limits<double>::epsilon();
    const auto at = [&](double x, double y) { return operation_value(op, std::array{x, y}); };
    const double value = at(a.value, b.value);
    if (is_comparison(op)) {
        return {value, 0};
    }
    double change = std::abs(at(a.value + magnified * a.error, b.value) - value);
    if (op == Op::divide) {
        change += std::abs(at(a.value, b.value + magnified * b.error) - value);
    }
    return {value, change / magnified + underflow};
}

void RateRounding::analyse(double t, const double* y, double* out) {
    const Model& model = model_.model();
    const Graph& graph = model.graph;
    if (nodes_.empty()) {
        nodes_ = graph.reachable(model.rates);
        known_.resize(nodes_.back() + 1);
    }
    for (const NodeId node : nodes_) {
        Rounded& here = known_[node];
        switch (graph.op(node)) {
        case Op::constant: here = {graph.constant_value(node).value_or(0)}; break;
        case Op::time: here = {t}; break;
        case Op::state: here = {y[graph.index(node)]}; break;
        case Op::parameter: here = {slots_.values()[graph.index(node)]}; break;
        default: here = operate(graph.op(node), graph.operands(node));
        }
        // What does not vary is the same number every time, however it was rounded.
        here.error = graph.varies(node) ? here.error + std::abs(here.value) : 0;
    }
    for (const NodeId rate : model.rates) {
        *out++ = known_[rate].error * std::numeric_limits<double>::epsilon();
    }
}

void RateRounding::sample(double t, const double* y, double* out) {
    // One trial often rounds just as the point itself did.
    constexpr std::size_t trials = 8;
    const std::size_t n = model_.dimension();
    std::vector<double> base(n), moved(n), rates(n);
    std::fill_n(out, n, 0.0);
    equations_.rates(t, y, base.data());
    for (std::size_t trial = 0; trial < trials; ++trial) {
        for (std::size_t i = 0; i < n; ++i) {
            // Unlike nudges, so that they do not cancel in a difference of equal states.
            const auto units = static_cast<double>((trial * 5 + i * 3) % 17) - 8;
            moved[i] = y[i] * (1 + units * std::numeric_limits<double>::epsilon());
        }
        equations_.rates(t, moved.data(), rates.data());
        for (std::size_t i = 0; i < n; ++i) {
            out[i] = std::max(out[i], std::abs(rates[i] - base[i]));
        }
    }
}

} // namespace episolve
