// Bounds arithmetic over part of a graph.
#pragma once

#include "expr/graph.hpp"
#include "solve/piece.hpp"

#include <span>
#include <vector>

namespace episolve {

/// The range of |x|.
ValueRange magnitudes(ValueRange x);

/// Bounds some nodes over ranges of the time and the states. Bounds are not rounded outward, and
/// are wide where an expression reads one variable twice. They are NaN outside a domain.
class Enclosure {
public:
    /// The graph must outlive it.
    Enclosure(const Graph& graph, std::span<const NodeId> roots);

    /// The states that the roots read.
    [[nodiscard]] const std::vector<std::uint32_t>& states() const { return states_; }

    /// Call before the first evaluation, and whenever a slot has changed.
    void set_slots(std::span<const double> slots);
    /// `states` follows `states()`.
    void evaluate(ValueRange time, std::span<const ValueRange> states);
    [[nodiscard]] ValueRange operator[](std::size_t root) const { return ranges_[roots_[root]]; }

private:
    /// Its target and operands are positions in `ranges_`.
    struct Operation {
        NodeId node = 0;
        std::uint32_t target = 0;
        std::vector<std::uint32_t> operands;
    };

    [[nodiscard]] ValueRange range_of(const Operation& operation) const;

    const Graph& graph_;
    std::vector<Operation> fixed_, varying_;
    std::vector<std::uint32_t> states_, roots_;
    std::vector<ValueRange> ranges_;
};

} // namespace episolve
