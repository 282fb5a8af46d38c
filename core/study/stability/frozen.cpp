#include "study/stability/frozen.hpp"

#include "numerics/random.hpp"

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

FrozenModel::FrozenModel(Model source, double time, KernelKind kind)
    : gross_nodes_(add_gross_rates(source)), compiled_(std::move(source), kind), time_(time),
      schedule_(compiled_, slots_), equations_(compiled_, slots_),
      gross_(compiled_, slots_, gross_nodes_), infected_(compiled_.dimension()),
      read_(compiled_.dimension()), roots_(model().rates) {
    slots_.assign(model().default_slots());
    std::vector<std::string> of_events;
    schedule_.begin({time, time}, {}, of_events);
    const std::vector<double> values = model().graph.evaluate(model().initial, time, {}, slots());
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
        roots_.push_back(each.level);
    }
    for (const NodeId node : model().graph.reachable(roots_)) {
        if (model().graph.op(node) == Op::state) {
            read_[model().graph.index(node)] = 1;
        }
    }
}

bool FrozenModel::varies_with_time() const {
    const auto uses_time = [&](NodeId node) { return model().graph.uses_time(node); };
    return !model().inputs.empty() || std::ranges::any_of(roots_, uses_time);
}

void FrozenModel::choose_sides(std::span<const double> y) {
    std::vector<double> traced(y.begin(), y.end());
    for (const std::uint32_t state : model().infected) {
        traced[state] = y[state] == 0 ? 1e-30 * scale_ : y[state];
    }
    schedule_.switches().choose_sides(time_, traced);
}

std::vector<double> FrozenModel::net_rates(std::span<const double> y) {
    constexpr double rounding = 16 * std::numeric_limits<double>::epsilon();
    std::vector<double> net(size());
    equations_.rates(time_, y.data(), net.data());
    const std::span<const double> gross = gross_(time_, y.data());
    for (std::size_t i = 0; i < net.size(); ++i) {
        net[i] = std::abs(net[i]) < rounding * gross[i] ? 0 : net[i];
    }
    return net;
}

std::vector<double> FrozenModel::gross_rates(std::span<const double> y) {
    choose_sides(y);
    const std::span<const double> gross = gross_(time_, y.data());
    return {gross.begin(), gross.end()};
}

std::vector<double> FrozenModel::rates(std::span<const double> y) {
    choose_sides(y);
    return net_rates(y);
}

std::vector<double> FrozenModel::rates_on_any_side(std::span<const double> y, RandomStream& draws) {
    choose_sides(y);
    for (const Switch& each : model().switches) {
        if (model().graph.uses_state(each.level)) {
            slots_.set(each.slot, draws.uniform() < 0.5 ? 0 : 1);
        }
    }
    return net_rates(y);
}

Matrix FrozenModel::jacobian(std::span<const double> y) {
    choose_sides(y);
    Matrix by_rows(size(), size());
    equations_.jacobian(time_, y.data(), by_rows.data());
    return by_rows.transpose();
}

std::vector<double> FrozenModel::evaluate(const Graph& graph, std::span<const NodeId> roots,
                                          std::span<const double> y) {
    choose_sides(y);
    const std::vector<double> all = graph.evaluate(roots, time_, y, slots());
    std::vector<double> values(roots.size());
    std::ranges::transform(roots, values.begin(), [&](NodeId node) { return all[node]; });
    return values;
}

} // namespace episolve
