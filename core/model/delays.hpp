// Compiling `delay` and `history`; see lags.hpp.
#pragma once

#include "model/model.hpp"

#include <map>
#include <optional>
#include <utility>
#include <vector>

namespace episolve {

class Draft;

/// A part of a Draft.
class Delayer {
public:
    /// The node's value `length` ago. `place` is where that was asked for.
    NodeId delayed(Draft& draft, NodeId node, NodeId length, const Place& place);
    /// Checks the delays, and puts each state's `history` before its past. Call once all of the
    /// model's expressions are lowered.
    void finish(Draft& draft);

private:
    /// For each node, the same at another time.
    using Images = std::map<NodeId, NodeId>;

    std::uint32_t delay_of(Draft& draft, NodeId length, const Place& place);
    NodeId moved(Draft& draft, NodeId root, std::uint32_t delay, Images& images);
    NodeId past_of_leaf(Draft& draft, NodeId leaf, std::uint32_t delay);
    NodeId add_state_lag(Draft& draft, std::uint32_t state, std::uint32_t delay);
    NodeId add_slot_lag(Draft& draft, SlotId slot, std::uint32_t delay);

    /// For each delay.
    std::vector<Images> images_;
    std::map<NodeId, std::uint32_t> delays_;
    /// The leaf and the delay of each node that is a leaf's past, and the reverse.
    std::map<NodeId, std::pair<NodeId, std::uint32_t>> pasts_;
    std::map<std::pair<NodeId, std::uint32_t>, NodeId> past_nodes_;
    /// The powers of the window's variable, and the polynomial of each of Lags::of_states.
    std::vector<NodeId> powers_, polynomials_;
};

/// Replaces each root with its value when the past is as the present, as at an equilibrium.
void drop_delays(const Lags& lags, Graph& graph, std::span<NodeId* const> roots);
/// The whole model so. It keeps its slots.
Model without_delays(Model model);

} // namespace episolve
