// How the infected states gain members: by new infections, or by moves among themselves.
#pragma once

#include "study/stability/frozen.hpp"

#include <optional>
#include <stdexcept>
#include <vector>

namespace episolve {

/// R0 cannot be given. The message says why, and what to declare if that would help.
class NoThreshold : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

struct Gain {
    /// The state that loses what `to` gains, if there is one.
    std::optional<std::size_t> from;
    std::size_t to = 0;
    NodeId rate = 0;
    bool is_infection = false;
    /// A flow, and not a term picked out of an equation.
    bool is_declared = true;
    /// The rate near the initial state, with a trace of infection added.
    double size = 0;
};

/// `graph` is a copy of the model's, and gains the terms of its equations. Throws NoThreshold.
std::vector<Gain> gains_of_infected(FrozenModel& model, Graph& graph);

/// For each infected state, the uninfected one that most of its members came from, if any.
std::vector<std::optional<std::size_t>> origins_of_infected(FrozenModel& model,
                                                            const std::vector<Gain>& gains);

struct NextGeneration {
    /// An extension of the model's graph.
    Graph graph;
    std::vector<Gain> gains;
    std::vector<std::optional<std::size_t>> origins;
    /// New infections, and all other changes, as van den Driessche and Watmough write them.
    Matrix f, v;
};

/// `y` with each infected state emptied into its origin.
std::vector<double> without_infection(const FrozenModel& model, const NextGeneration& generation,
                                      std::vector<double> y);

/// The leaves of all of the model's states.
std::vector<NodeId> state_leaves(Graph& graph, std::size_t count);

} // namespace episolve
