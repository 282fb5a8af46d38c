// How the infected states gain members: by new infections, or by moves among themselves.
#pragma once

#include "model/model.hpp"

#include <cstdint>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

namespace episolve {

/// R0 cannot be given. The message says why, and what to declare if that would help.
class NoThreshold : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

[[noreturn]] void refuse_for_want_of_flows(const std::string& reason);
[[noreturn]] void refuse_endless_infection();

struct Gain {
    /// The state whose members move to `to`. What is born or shed has none.
    std::optional<std::uint32_t> from;
    std::uint32_t to = 0;
    NodeId rate = 0;
    bool is_infection = false;
    /// A flow, and not a term picked out of an equation.
    bool is_declared = true;
};

/// The rates of the infected, split as van den Driessche and Watmough (2002) do.
struct Infections {
    std::vector<Gain> gains;
    /// For each of Model::infected: its new infections, and all the rest of its rate.
    std::vector<NodeId> arrivals, transitions;
    /// For each state, whether infected hosts move into it. Virus and water hold none.
    std::vector<bool> holds_hosts;
};

/// The nodes are added to `graph`, which is the model's or extends it. Throws NoThreshold.
Infections find_infections(const Model& model, Graph& graph);

/// The leaves of the infected states, in the model's order.
std::vector<NodeId> infected_leaves(const Model& model, Graph& graph);

} // namespace episolve
