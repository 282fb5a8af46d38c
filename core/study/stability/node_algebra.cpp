#include "study/stability/node_algebra.hpp"

#include <algorithm>
#include <cmath>
#include <string>

namespace episolve {

NodeAlgebra::NodeAlgebra(FrozenModel& model, const Graph& graph, std::span<const double> y)
    : model_(model), graph_(graph), y_(y) {
    // So that parameters are written in the order in which they were declared.
    constexpr std::size_t most_ordered = 200;
    for (SlotId slot = 0; slot < std::min(model.slots().size(), most_ordered); ++slot) {
        if (model.model().slots[slot].kind == Slot::Kind::parameter) {
            of_slot(slot);
        }
    }
}

std::size_t NodeAlgebra::variable_of_state(std::size_t state) {
    return variable(model_.model().states[state], y_[state]);
}

Ratio NodeAlgebra::of_state(std::size_t state) {
    if (model_.is_infected(state)) {
        return {};
    }
    const auto found = solved.find(state);
    return found != solved.end() ? found->second : symbol(model_.model().states[state], y_[state]);
}

Ratio NodeAlgebra::of_slot(SlotId slot) {
    const std::span<const double> values = model_.slots();
    for (const Input& input : model_.model().inputs) {
        // The table's cubic is moved to the present time, where only its constant term is left.
        const std::span<const double> c = values.subspan(input.first_slot, 5);
        const double s = model_.time() - c[0];
        if (slot == input.first_slot) {
            return {model_.time()};
        }
        if (slot == input.first_slot + 1) {
            return symbol(input.name, c[1] + s * (c[2] + s * (c[3] + s * c[4])));
        }
    }
    const Slot& own = model_.model().slots[slot];
    return own.kind == Slot::Kind::parameter ? symbol(own.name, values[slot]) : Ratio{values[slot]};
}

Ratio NodeAlgebra::of_operation(NodeId node, double value, const std::map<NodeId, Ratio>& known) {
    const std::span<const NodeId> operands = graph_.operands(node);
    const auto x = [&](std::size_t k) -> const Ratio& { return known.at(operands[k]); };
    switch (graph_.op(node)) {
    case Op::state: return of_state(graph_.index(node));
    case Op::parameter: return of_slot(graph_.index(node));
    case Op::add: return sum(x(0), x(1));
    case Op::subtract: return sum(x(0), -x(1));
    case Op::multiply: return x(0) * x(1);
    case Op::divide: return x(0) / x(1);
    case Op::negate: return -x(0);
    case Op::exp: return call("exp", x(0), value);
    case Op::log: return call("log", x(0), value);
    case Op::sqrt: return call("sqrt", x(0), value);
    case Op::sin: return call("sin", x(0), value);
    case Op::cos: return call("cos", x(0), value);
    case Op::tan: return call("tan", x(0), value);
    case Op::tanh: return call("tanh", x(0), value);
    case Op::select: return value_of(x(0)) != 0 ? x(1) : x(2);
    case Op::power: {
        const double power = x(1).number;
        if (x(0).number == 0 || (x(0).factors.empty() && x(1).factors.empty())) {
            return {value};
        }
        if (x(1).factors.empty() && power == std::round(power) && std::abs(power) <= 100) {
            return raised(x(0), static_cast<int>(power));
        }
        return symbol("((" + text_of(x(0)) + ")^(" + text_of(x(1)) + "))", value, {x(0), x(1)});
    }
    case Op::dot: {
        Ratio total;
        for (std::size_t k = 0; k < operands.size(); k += 2) {
            total = sum(total, x(k) * x(k + 1));
        }
        return total;
    }
    default: return {value};
    }
}

std::vector<Ratio> NodeAlgebra::formulas_of(std::span<const NodeId> roots) {
    const std::vector<NodeId> nodes = graph_.reachable(roots);
    const std::vector<double> values = model_.evaluate(graph_, nodes, y_);
    std::map<NodeId, Ratio> known;
    for (std::size_t k = 0; k < nodes.size(); ++k) {
        known[nodes[k]] = of_operation(nodes[k], values[k], known);
    }
    std::vector<Ratio> formulas;
    formulas.reserve(roots.size());
    for (const NodeId root : roots) {
        formulas.push_back(known[root]);
    }
    return formulas;
}

} // namespace episolve
