// What is read off each member's solution, and where it goes in the member's row of numbers.
#pragma once

#include "expr/graph.hpp"

#include <cstddef>
#include <optional>
#include <vector>

namespace episolve {

/// Each function asks for a reading of a node of the model's graph, and returns its column.
struct Readings {
    struct Single {
        NodeId node = 0;
        std::size_t column = 0;
    };
    /// The largest value of sign * node. The next column holds the earliest time of it.
    struct Extreme {
        NodeId node = 0;
        double sign = 1;
        std::size_t column = 0;
    };
    /// Node n at time j goes in column + n * times.size() + j.
    struct Probe {
        std::vector<NodeId> nodes;
        std::vector<double> times;
        std::size_t column = 0;
    };

    /// Expressions that hold an increase, at the times of a probe from which they follow. The
    /// graph's state n is the probe's node n: its growth since the time before if n < `growing`,
    /// and otherwise its value.
    struct Increases {
        Graph graph;
        std::vector<NodeId> roots;
        Probe probe;
        std::size_t growing = 0;
        /// Root r at time j goes in column + r * probe.times.size() + j.
        std::size_t column = 0;
    };

    std::vector<Single> finals;
    std::vector<Single> integrals;
    std::vector<Extreme> extremes;
    std::vector<Probe> probes;
    std::optional<Increases> increases;
    /// Of a random path: the first time at which the node falls to zero.
    std::optional<Single> extinction;
    std::size_t width = 0;

    std::size_t add_final(NodeId node);
    std::size_t add_integral(NodeId node);
    std::size_t add_extreme(NodeId node, double sign);
    /// The times rise.
    std::size_t add_probe(std::vector<NodeId> nodes, std::vector<double> times);

    /// Readies a member's row: all is NaN, but for what integrals and extremes start from.
    void clear(double* row) const;

    /// The distinct nodes that are read anywhere but at the end, in rising order.
    [[nodiscard]] std::vector<NodeId> nodes_along_path() const;
};

/// Takes (value, time) into an extreme's two columns if it is better. Order does not matter.
inline void offer_extreme(double* columns, double sign, double value, double time) {
    if (sign * value > sign * columns[0] || (value == columns[0] && time < columns[1])) {
        columns[0] = value;
        columns[1] = time;
    }
}

} // namespace episolve
