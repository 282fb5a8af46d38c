#include "study/stability/frozen.hpp"

#include "model/infection/terms.hpp"
#include "model/infection/trace.hpp"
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
    : memory_(source), gross_nodes_(add_gross_rates(source)), compiled_(std::move(source), kind),
      time_(time), schedule_(compiled_, slots_), equations_(compiled_, slots_),
      gross_(compiled_, slots_, gross_nodes_), initial_nodes_(model().graph, model().initial),
      infected_(infected_mask(model())), read_(compiled_.dimension()) {
    if (!set_slots(model().default_slots())) {
        throw std::runtime_error("an initial value is not finite");
    }
    const Graph& graph = model().graph;
    const auto states_of = [&](NodeId node) {
        const std::vector<std::uint32_t> states = leaves_read(graph, {&node, 1}, Op::state);
        return std::vector<std::size_t>(states.begin(), states.end());
    };
    for (const Switch& each : model().switches) {
        roots_.push_back(each.event_function);
        switched_by_.push_back(states_of(each.event_function));
    }
    for (const NodeId headcount : headcounts(model(), graph, roots_)) {
        std::vector<std::size_t> states = states_of(headcount);
        if (!std::ranges::all_of(states, [&](std::size_t i) { return is_infected(i); })) {
            guarded_groups_.push_back(std::move(states));
        }
    }
    roots_.insert(roots_.end(), model().rates.begin(), model().rates.end());
    for (const std::uint32_t state : leaves_read(graph, roots_, Op::state)) {
        read_[state] = true;
    }
}

bool FrozenModel::set_slots(std::span<const double> values) {
    slots_.assign(values);
    std::vector<std::string> of_events;
    schedule_.begin({time_, time_}, {}, of_events);
    const std::span<const double> initial = initial_nodes_(time_, {}, slots());
    initial_.assign(initial.begin(), initial.end());
    scale_ = max_norm(initial_) > 0 ? max_norm(initial_) : 1;
    return are_finite(initial_);
}

bool FrozenModel::varies_with_time() const {
    const auto uses_time = [&](NodeId node) { return model().graph.uses_time(node); };
    return !model().inputs.empty() || std::ranges::any_of(roots_, uses_time);
}

void FrozenModel::choose_sides(std::span<const double> y) {
    if (model().switches.empty()) {
        return;
    }
    std::vector<double> traced(y.begin(), y.end());
    for (const std::uint32_t state : model().infected) {
        traced[state] = y[state] == 0 ? trace_of_infection * scale_ : y[state];
    }
    for (const std::vector<std::size_t>& group : guarded_groups_) {
        if (std::ranges::all_of(group, [&](std::size_t i) { return y[i] == 0; })) {
            std::ranges::for_each(group, [&](std::size_t i) { traced[i] = 0; });
        }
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
    const auto is_absent = [&](std::size_t i) { return is_infected(i) && y[i] == 0; };
    for (std::size_t k = 0; k < switched_by_.size(); ++k) {
        if (!switched_by_[k].empty() && std::ranges::none_of(switched_by_[k], is_absent)) {
            slots_.set(model().switches[k].slot, draws.uniform() < 0.5 ? 0 : 1);
        }
    }
    return net_rates(y);
}

SparseMatrix FrozenModel::jacobian(std::span<const double> y) {
    choose_sides(y);
    const JacobianKernel& pattern = compiled_.jacobian();
    std::vector<double> values(pattern.columns.size());
    equations_.sparse_jacobian(time_, y.data(), values.data());
    SparseMatrix matrix{size()};
    matrix.entries.reserve(values.size());
    pattern.for_each_entry([&](std::size_t i, std::size_t j, std::size_t k) {
        if (values[k] != 0) {
            matrix.entries.push_back({i, j, values[k]});
        }
    });
    return matrix;
}

std::vector<DelayedSlopes> FrozenModel::delayed_slopes(std::span<const double> y) {
    choose_sides(y);
    return memory_.delayed_slopes(model(), time_, y, slots());
}

std::optional<Spectrum> FrozenModel::roots_among(const std::vector<std::size_t>& states,
                                                 std::span<const double> y) {
    std::vector<DelayedSlopes> delayed = delayed_slopes(y);
    for (DelayedSlopes& part : delayed) {
        part.matrix = std::move(part.matrix.parts({states}).front());
    }
    return characteristic_roots(jacobian(y).parts({states}).front(), delayed);
}

std::span<const double> FrozenModel::evaluate(Interpreter& nodes, std::span<const double> y) {
    choose_sides(y);
    return nodes(time_, y, slots());
}

std::vector<double> FrozenModel::evaluate(const Graph& graph, std::span<const NodeId> roots,
                                          std::span<const double> y) {
    Interpreter nodes(graph, roots);
    const std::span<const double> values = evaluate(nodes, y);
    return {values.begin(), values.end()};
}

} // namespace episolve
