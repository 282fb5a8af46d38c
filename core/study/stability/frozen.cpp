#include "study/stability/frozen.hpp"

#include "numerics/draws.hpp"
#include "solve/equations.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <stdexcept>

namespace episolve {
namespace {

/// For each rate, a node with every difference in it made a sum of sizes.
std::vector<NodeId> add_gross_rates(Model& model) {
    Graph& graph = model.graph;
    std::vector<NodeId> gross(graph.size());
    const auto size_of = [&](NodeId node) {
        const bool is_sure = graph.op(node) == Op::parameter &&
                             model.slots[graph.index(node)].kind == Slot::Kind::parameter &&
                             model.slots[graph.index(node)].value >= 0;
        return is_sure ? node
                       : graph.select(graph.make(Op::less, node, graph.constant(0)),
                                      graph.make(Op::negate, node), node);
    };
    for (const NodeId node : graph.reachable(model.rates)) {
        const Op op = graph.op(node);
        const std::vector<NodeId> x(graph.operands(node).begin(), graph.operands(node).end());
        std::vector<NodeId> sizes(x.size());
        std::ranges::transform(x, sizes.begin(), [&](NodeId operand) { return gross[operand]; });
        switch (op) {
        case Op::add:
        case Op::subtract: gross[node] = graph.make(Op::add, sizes); break;
        case Op::multiply:
        case Op::dot: gross[node] = graph.make(op, sizes); break;
        case Op::negate: gross[node] = sizes[0]; break;
        case Op::divide: gross[node] = graph.make(op, sizes[0], size_of(x[1])); break;
        case Op::select: gross[node] = graph.select(x[0], sizes[1], sizes[2]); break;
        default: gross[node] = size_of(node);
        }
    }
    std::vector<NodeId> nodes(model.rates.size());
    std::ranges::transform(model.rates, nodes.begin(), [&](NodeId rate) { return gross[rate]; });
    return nodes;
}

} // namespace

FrozenModel::FrozenModel(Model source, double time)
    : gross_nodes_(add_gross_rates(source)), compiled_(std::move(source)), time_(time),
      slots_(model().default_slots()), infected_(compiled_.dimension()),
      read_(compiled_.dimension()) {
    for (const Input& input : model().inputs) {
        const auto passed = std::ranges::upper_bound(input.knots, time) - input.knots.begin();
        const std::size_t interval =
            std::clamp<std::size_t>(static_cast<std::size_t>(passed), 1, input.cubics.size()) - 1;
        slots_[input.first_slot] = input.knots[interval];
        std::ranges::copy(input.cubics[interval], &slots_[input.first_slot + 1]);
    }
    const std::vector<double> values = model().graph.evaluate(model().initial, time, {}, slots_);
    for (const NodeId node : model().initial) {
        initial_.push_back(values[node]);
    }
    if (!are_finite(initial_)) {
        throw std::runtime_error("an initial value is not finite");
    }
    scale_ = max_norm(initial_) > 0 ? max_norm(initial_) : 1;
    for (const std::uint32_t state : model().infected) {
        infected_[state] = 1;
    }
    for (const Switch& each : model().switches) {
        level_nodes_.push_back(each.level);
    }
    std::vector<NodeId> roots = level_nodes_;
    roots.insert(roots.end(), model().rates.begin(), model().rates.end());
    for (const NodeId node : model().graph.reachable(roots)) {
        if (model().graph.op(node) == Op::state) {
            read_[model().graph.index(node)] = 1;
        }
    }
    rates_ = compiled_.function(model().rates).evaluator();
    gross_ = compiled_.function(gross_nodes_).evaluator();
    if (!compiled_.jacobian().positions.empty()) {
        jacobian_ = compiled_.jacobian().kernel->evaluator();
    }
    if (!level_nodes_.empty()) {
        levels_ = compiled_.function(level_nodes_).evaluator();
    }
}

bool FrozenModel::varies_with_time() const {
    const auto uses_time = [&](NodeId node) { return model().graph.uses_time(node); };
    return !model().inputs.empty() || std::ranges::any_of(model().rates, uses_time) ||
           std::ranges::any_of(level_nodes_, uses_time);
}

std::vector<double> FrozenModel::run(const std::vector<NodeId>& nodes, Evaluator& evaluator,
                                     std::span<const double> y) {
    std::vector<double> values(nodes.size());
    evaluator.set_parameters(slots_);
    evaluator.evaluate(time_, y.data(), values.data());
    return values;
}

void FrozenModel::choose_sides(std::span<const double> y) {
    if (!levels_) {
        return;
    }
    std::vector<double> traced(y.begin(), y.end());
    for (const std::uint32_t state : model().infected) {
        traced[state] = y[state] == 0 ? 1e-30 * scale_ : y[state];
    }
    // A level reads only earlier switches, so each pass settles at least one more.
    for (bool changed = true; changed;) {
        changed = false;
        const std::vector<double> levels = run(level_nodes_, *levels_, traced);
        for (std::size_t k = 0; k < levels.size(); ++k) {
            const Switch& each = model().switches[k];
            const double side = levels[k] > 0 || (levels[k] == 0 && each.true_at_zero) ? 1 : 0;
            changed = changed || slots_[each.slot] != side;
            slots_[each.slot] = side;
        }
    }
}

std::vector<double> FrozenModel::net_rates(std::span<const double> y) {
    constexpr double rounding = 16 * std::numeric_limits<double>::epsilon();
    std::vector<double> net = run(model().rates, *rates_, y);
    const std::vector<double> gross = run(gross_nodes_, *gross_, y);
    for (std::size_t i = 0; i < net.size(); ++i) {
        net[i] = std::abs(net[i]) < rounding * gross[i] ? 0 : net[i];
    }
    return net;
}

std::vector<double> FrozenModel::gross_rates(std::span<const double> y) {
    choose_sides(y);
    return run(gross_nodes_, *gross_, y);
}

std::vector<double> FrozenModel::rates(std::span<const double> y) {
    choose_sides(y);
    return net_rates(y);
}

std::vector<double> FrozenModel::rates_on_any_side(std::span<const double> y, Draws& draws) {
    choose_sides(y);
    for (const Switch& each : model().switches) {
        if (model().graph.uses_state(each.level)) {
            slots_[each.slot] = draws.uniform() < 0.5 ? 0 : 1;
        }
    }
    return net_rates(y);
}

DenseMatrix FrozenModel::jacobian(std::span<const double> y) {
    DenseMatrix matrix(size(), size());
    if (!jacobian_) {
        return matrix;
    }
    choose_sides(y);
    const std::vector<std::size_t>& positions = compiled_.jacobian().positions;
    std::vector<double> entries(positions.size());
    jacobian_->set_parameters(slots_);
    jacobian_->evaluate(time_, y.data(), entries.data());
    for (std::size_t k = 0; k < positions.size(); ++k) {
        matrix(positions[k] / size(), positions[k] % size()) = entries[k];
    }
    return matrix;
}

std::vector<double> FrozenModel::evaluate(const Graph& graph, std::span<const NodeId> roots,
                                          std::span<const double> y) {
    choose_sides(y);
    const std::vector<double> all = graph.evaluate(roots, time_, y, slots_);
    std::vector<double> values(roots.size());
    std::ranges::transform(roots, values.begin(), [&](NodeId node) { return all[node]; });
    return values;
}

} // namespace episolve
