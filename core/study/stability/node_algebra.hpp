// A model's nodes as formulas in its parameters and its uninfected states.
#pragma once

#include "study/stability/algebra.hpp"
#include "study/stability/frozen.hpp"

#include <map>
#include <span>
#include <vector>

namespace episolve {

/// Formulas hold near a disease-free state: the infected are zero, and each comparison has the
/// side that it has there. The time and the initial values are numbers, and a table is its name.
class NodeAlgebra : public Algebra {
public:
    /// `graph` extends the model's. All three must outlive it.
    NodeAlgebra(FrozenModel& model, const Graph& graph, std::span<const double> y);

    std::vector<Ratio> formulas_of(std::span<const NodeId> roots);
    std::size_t variable_of_state(std::size_t state);

    /// The states that stand for a formula, and not for themselves.
    std::map<std::size_t, Ratio> solved;

private:
    Ratio of_slot(SlotId slot);
    Ratio of_state(std::size_t state);
    Ratio of_operation(NodeId node, double value, const std::map<NodeId, Ratio>& known);

    FrozenModel& model_;
    const Graph& graph_;
    std::span<const double> y_;
};

} // namespace episolve
