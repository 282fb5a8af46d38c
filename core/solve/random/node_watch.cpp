#include "solve/random/node_watch.hpp"

namespace episolve {

NodeWatch::NodeWatch(const Model& model, const SlotValues& slots, std::span<const NodeId> nodes)
    : slots_(slots), graph_(model, slots, {nodes.begin(), nodes.end()}),
      flat_(graph_.structure(), model.states.size(), nodes.size()), kept_(model.states.size()),
      room_(1'000'000 + 32 * flat_.size()) {}

void NodeWatch::reset(double t, std::span<const double> y) {
    if (slots_.changed_since(seen_)) {
        flat_.load_constants(graph_.table());
    }
    flat_.evaluate(t, y.data());
}

const NodeWatch::Consequences& NodeWatch::consequences_of(std::uint32_t state) {
    std::optional<Consequences>& kept = kept_[state];
    if (kept) {
        return *kept;
    }
    passing_ = {};
    for (const std::uint32_t cell :
         flat_.reach(state, [&](std::uint32_t from) { return flat_.users(from); })) {
        if (const FlatGraph::Operation* operation = flat_.operation_of(cell)) {
            passing_.operations.push_back(*operation);
        }
        std::ranges::copy(flat_.roots_at(cell), std::back_inserter(passing_.nodes));
    }
    if (passing_.operations.size() > room_) {
        return passing_;
    }
    room_ -= passing_.operations.size();
    return kept.emplace(std::move(passing_));
}

std::span<const std::uint32_t> NodeWatch::follow(const Reaction& reaction,
                                                 std::span<const double> y) {
    touched_.clear();
    for (const StateChange& change : reaction.changes) {
        flat_.values[change.state] = y[change.state];
        const Consequences& consequences = consequences_of(change.state);
        flat_.run(consequences.operations);
        for (const std::uint32_t node : consequences.nodes) {
            touched_.push_back(node);
        }
    }
    return touched_;
}

} // namespace episolve
