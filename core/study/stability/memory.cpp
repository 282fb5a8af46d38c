#include "study/stability/memory.hpp"

#include "expr/derivative.hpp"
#include "expr/interpreter.hpp"
#include "model/delays.hpp"
#include "model/orders.hpp"
#include "model/rewrite.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>

namespace episolve {

ModelMemory::ModelMemory(Model& model) {
    if (model.lags.empty()) {
        return;
    }
    // Each state's past becomes the state plus a departure, which a slot of its own holds at 0.
    Graph& graph = model.graph;
    std::map<std::pair<NodeId, NodeId>, NodeId> departure_of;
    std::vector<NodeId> departures;
    for (const Lag& lag : model.lags.of_states) {
        const NodeId acts = graph.parameter(model.lags.delays[lag.delay].acts);
        departure_of[{acts, graph.state(lag.source)}] =
            departures.emplace_back(graph.parameter(lag.first_slot));
    }
    std::vector<NodeId> rates = model.rates;
    std::vector<NodeId*> roots(rates.size());
    std::ranges::transform(rates, roots.begin(), [](NodeId& rate) { return &rate; });
    const auto departed = [&](NodeId node, std::span<const NodeId> x) -> std::optional<NodeId> {
        const auto found =
            graph.op(node) == Op::select ? departure_of.find({x[0], x[2]}) : departure_of.end();
        return found != departure_of.end() ? std::optional(graph.make(Op::add, x[2], found->second))
                                           : std::nullopt;
    };
    rewrite(graph, roots, {.replace = departed});
    for (const JacobianEntry& entry : jacobian(graph, rates, departures)) {
        slopes_.push_back({entry.row, model.lags.of_states[entry.column]});
        nodes_.push_back(entry.node);
    }
    std::ranges::transform(model.lags.delays, std::back_inserter(nodes_), &Delay::length);
    model = without_delays(std::move(model));
}

std::vector<DelayedSlopes> ModelMemory::delayed_slopes(const Model& model, double t,
                                                       std::span<const double> y,
                                                       std::span<const double> slots) const {
    const std::vector<double> values = model.graph.evaluate(nodes_, t, y, slots);
    std::vector<DelayedSlopes> parts;
    for (const NodeId length : std::span(nodes_).subspan(slopes_.size())) {
        parts.push_back({values[length], {y.size()}});
    }
    for (std::size_t k = 0; k < slopes_.size(); ++k) {
        if (const Slope& slope = slopes_[k]; values[nodes_[k]] != 0) {
            parts[slope.lag.delay].matrix.entries.push_back(
                {slope.row, slope.lag.source, values[nodes_[k]]});
        }
    }
    std::erase_if(parts, [](const DelayedSlopes& part) {
        return !(part.delay > 0) || part.matrix.entries.empty();
    });
    return parts;
}

std::optional<double> ModelMemory::order(const Model& model, std::span<const double> slots) const {
    const std::span<const NodeId> lengths = std::span(nodes_).subspan(slopes_.size());
    if (is_delayed() && std::ranges::min(Interpreter(model.graph, lengths)(0, {}, slots)) < 0) {
        return std::nullopt;
    }
    if (model.orders.empty()) {
        return 1;
    }
    const auto [low, high] = std::ranges::minmax(order_values(model, slots));
    const bool is_judged = low == high && low > 0 && (low == 1 || (low < 1 && !is_delayed()));
    return is_judged ? std::optional(low) : std::nullopt;
}

Spectrum turned_for_order(Spectrum eigenvalues, double order) {
    if (order == 1) {
        return eigenvalues;
    }
    constexpr double right_angle = std::numbers::pi / 2;
    for (std::complex<double>& value : eigenvalues) {
        const double angle = std::abs(std::arg(value)) / right_angle;
        const double turned = angle < order ? angle / order : 1 + (angle - order) / (2 - order);
        value = std::polar(std::abs(value), std::copysign(turned * right_angle, value.imag()));
    }
    sort_spectrum(eigenvalues);
    return eigenvalues;
}

} // namespace episolve
