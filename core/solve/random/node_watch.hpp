// Follows some nodes along a path of jumps.
#pragma once

#include "solve/abilities.hpp"

#include <episolve/flat_graph.hpp>

#include <optional>
#include <span>
#include <vector>

namespace episolve {

/// A jump costs only the operations that it affects, and a long sum the logarithm of its length.
class NodeWatch {
public:
    /// The model and the slots must outlive it.
    NodeWatch(const Model& model, const SlotValues& slots, std::span<const NodeId> nodes);

    [[nodiscard]] std::size_t size() const { return flat_.roots().size(); }
    [[nodiscard]] double operator[](std::size_t k) const { return flat_.values[flat_.roots()[k]]; }

    /// Evaluates all of the nodes.
    void reset(double t, std::span<const double> y);
    /// After a firing that has led to `y`. The time stays as it was at the last `reset`. It returns
    /// the nodes that may have changed, some perhaps twice; they are valid until the next call.
    std::span<const std::uint32_t> follow(const Reaction& reaction, std::span<const double> y);

private:
    struct Consequences {
        std::vector<FlatGraph::Operation> operations;
        std::vector<std::uint32_t> nodes;
    };
    const Consequences& consequences_of(std::uint32_t state);

    const SlotValues& slots_;
    std::uint64_t seen_ = 0;
    GraphAbility graph_;
    FlatGraph flat_;
    /// By state. They are kept while there is room for their operations.
    std::vector<std::optional<Consequences>> kept_;
    std::size_t room_;
    Consequences passing_;
    std::vector<std::uint32_t> touched_;
};

} // namespace episolve
