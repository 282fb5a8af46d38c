#include "study/sweep/readings.hpp"

#include <algorithm>
#include <limits>
#include <set>

namespace episolve {

std::size_t Readings::add_final(NodeId node) {
    finals.push_back({node, width});
    return width++;
}

std::size_t Readings::add_integral(NodeId node) {
    integrals.push_back({node, width});
    return width++;
}

std::size_t Readings::add_extreme(NodeId node, double sign) {
    for (const Extreme& extreme : extremes) {
        if (extreme.node == node && extreme.sign == sign) {
            return extreme.column;
        }
    }
    extremes.push_back({node, sign, width});
    width += 2;
    return extremes.back().column;
}

std::size_t Readings::add_probe(std::vector<NodeId> nodes, std::vector<double> times) {
    const std::size_t column = width;
    width += nodes.size() * times.size();
    probes.push_back({std::move(nodes), std::move(times), column});
    return column;
}

void Readings::clear(double* row) const {
    std::fill_n(row, width, std::numeric_limits<double>::quiet_NaN());
    for (const Single& integral : integrals) {
        row[integral.column] = 0;
    }
    for (const Extreme& extreme : extremes) {
        row[extreme.column] = -extreme.sign * std::numeric_limits<double>::infinity();
    }
}

std::vector<NodeId> Readings::nodes_along_path() const {
    std::set<NodeId> nodes;
    for (const Single& integral : integrals) {
        nodes.insert(integral.node);
    }
    for (const Extreme& extreme : extremes) {
        nodes.insert(extreme.node);
    }
    for (const Probe& probe : probes) {
        nodes.insert(probe.nodes.begin(), probe.nodes.end());
    }
    return {nodes.begin(), nodes.end()};
}

} // namespace episolve
