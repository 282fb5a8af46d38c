#include "study/sweep/increases.hpp"

#include "table/table.hpp"

#include <algorithm>
#include <cmath>
#include <map>

namespace episolve {

// The expressions are cut where they cease to hold an increase. What lies below the cut is probed,
// and what lies above it is copied into a graph of its own.
std::size_t add_increases(const Model& model, std::span<const NodeId> nodes,
                          const std::vector<double>& times, Readings& readings) {
    const Graph& graph = model.graph;
    Readings::Increases& increases = readings.increases.emplace(Readings::Increases{});
    std::vector<NodeId> probed;
    std::map<NodeId, NodeId> copies;
    const auto probe = [&](NodeId node) {
        probed.push_back(node);
        return increases.graph.state(static_cast<std::uint32_t>(probed.size() - 1));
    };
    const auto copy_of = [&](NodeId node) {
        const auto [copy, is_new] = copies.try_emplace(node);
        if (is_new) {
            const std::optional<double> constant = graph.constant_value(node);
            copy->second = constant ? increases.graph.constant(*constant) : probe(node);
        }
        return copy->second;
    };

    const std::vector<NodeId> reached = graph.reachable(nodes);
    const std::vector<bool> holds = model.hold_increases(reached);
    std::vector<NodeId> operations;
    for (std::size_t k = 0; k < reached.size(); ++k) {
        if (holds[k] && graph.op(reached[k]) == Op::parameter) {
            const SlotId slot = graph.index(reached[k]);
            copies[reached[k]] =
                probe(std::ranges::find(model.increases, slot, &Increase::slot)->of);
        } else if (holds[k]) {
            operations.push_back(reached[k]);
        }
    }
    increases.growing = probed.size();
    for (const NodeId node : operations) {
        std::vector<NodeId> operands(graph.operands(node).size());
        std::ranges::transform(graph.operands(node), operands.begin(), copy_of);
        copies[node] = increases.graph.make(graph.op(node), operands);
    }
    for (const NodeId node : nodes) {
        increases.roots.push_back(copies.at(node));
    }

    readings.add_probe(std::move(probed), times);
    increases.probe = readings.probes.back();
    increases.column = readings.width;
    readings.width += nodes.size() * times.size();
    return increases.column;
}

IncreaseReader::IncreaseReader(const Readings::Increases& increases)
    : increases_(increases), interpreter_(increases.graph, increases.roots),
      inputs_(increases.probe.nodes.size()) {}

void IncreaseReader::complete(double* row) {
    const std::size_t times = increases_.probe.times.size();
    double* results = row + increases_.column;
    std::fill_n(results, increases_.roots.size() * times, missing);
    for (std::size_t j = 1; j < times; ++j) {
        const double* probed = row + increases_.probe.column + j;
        for (std::size_t n = 0; n < inputs_.size(); ++n, probed += times) {
            inputs_[n] = n < increases_.growing ? probed[0] - probed[-1] : probed[0];
        }
        // A comparison would turn a row that was never reached into a number.
        if (std::ranges::all_of(inputs_, [](double x) { return std::isnan(x); })) {
            continue;
        }
        const std::span<const double> values = interpreter_(0, inputs_, {});
        for (std::size_t r = 0; r < values.size(); ++r) {
            results[r * times + j] = values[r];
        }
    }
}

} // namespace episolve
