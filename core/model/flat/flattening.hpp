// What a flat model holds, while its formulas are still nodes of the model's graph.
#pragma once

#include "model/model.hpp"

#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace episolve {

/// Its parts mean what those of `episolve_flat_model` do.
struct Flattening {
    struct Quantity {
        std::string name;
        std::uint32_t kind = 0;
        NodeId value = 0;
        std::optional<NodeId> equation{};
        bool is_infected = false;
        bool is_output = false;
    };

    struct Event {
        std::string name;
        NodeId condition = 0;
        std::optional<NodeId> delay{}, priority{};
        std::uint32_t flags = 0;
        bool values_at_trigger = false;
        /// A quantity's index, and its new value.
        std::vector<std::pair<std::uint32_t, NodeId>> assignments{};
    };

    /// For its graph, reactions and warnings. It has no switches.
    Model model;
    /// The states come first, in their order.
    std::vector<Quantity> quantities{};
    std::vector<Event> events{};
    /// The quantity that a node stands for. Every state and slot in a formula has one.
    std::map<NodeId, std::uint32_t> named{};

    std::vector<NodeId*> roots();
    /// Returns a new slot's node. Only events change it from its value at the start.
    NodeId add_variable(std::string name, NodeId start);
};

/// Throws InputError if the model is at fault, or is not an ordinary one.
Flattening flattened(const ModelSpec& spec);

} // namespace episolve
