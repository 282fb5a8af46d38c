#include "model/infection/reproduction_names.hpp"

#include "model/delays.hpp"
#include "model/infection/infections.hpp"
#include "model/infection/reproduction_number.hpp"
#include "model/infection/terms.hpp"
#include "model/rewrite.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>
#include <string>
#include <vector>

namespace episolve {
namespace {

template <class Roots> bool reads_slot(const Graph& graph, const Roots& roots, SlotId slot) {
    std::vector<NodeId> nodes(roots.size());
    std::ranges::transform(roots, nodes.begin(), [](const NodeId* root) { return *root; });
    return std::ranges::binary_search(leaves_read(graph, nodes, Op::parameter), slot);
}

/// Turns a reason for having no such number into an error at the name.
template <class Find> auto found_for(std::string_view name, const Place& place, Find find) {
    try {
        return find();
    } catch (const NoThreshold& reason) {
        throw InputError(place, fmt::format("'{}' is not declared, and cannot be computed: {}",
                                            name, reason.what()));
    }
}

/// A delay changes when a case's offspring come, and not how many.
NodeId rt_of(Model& model) {
    if (model.lags.empty()) {
        return effective_reproduction_number(model);
    }
    Model undelayed = without_delays(model);
    const NodeId rt = effective_reproduction_number(undelayed);
    model.graph = std::move(undelayed.graph);
    return rt;
}

} // namespace

std::optional<NodeId> ReproductionNames::use(Model& model, std::string_view name,
                                             const Place& place) {
    if (name != "R0" && name != "Rt") {
        return std::nullopt;
    }
    std::optional<Use>& first = name == "R0" ? r0_ : rt_;
    if (!first) {
        first = Use{static_cast<SlotId>(model.slots.size()), place};
        model.slots.push_back({std::string(name), 1, Slot::Kind::internal});
    }
    return model.graph.parameter(first->slot);
}

std::optional<SlotId> ReproductionNames::fill_in(Model& model, std::span<NodeId* const> roots,
                                                 bool allows_r0) const {
    Graph& graph = model.graph;
    std::vector<NodeId*> readings;
    for (std::vector<NodeId>& expression : model.expressions) {
        for (NodeId& node : expression) {
            readings.push_back(&node);
        }
    }
    for (Increase& increase : model.increases) {
        readings.push_back(&increase.of);
    }
    std::set<NodeId*> others(roots.begin(), roots.end());
    std::ranges::for_each(readings, [&](NodeId* root) { others.erase(root); });
    const bool reads_r0 = r0_ && reads_slot(graph, readings, r0_->slot);
    if (r0_ && ((reads_r0 && !allows_r0) || reads_slot(graph, others, r0_->slot))) {
        throw InputError(r0_->place,
                         "'R0' is not declared. Give it a value under 'parameters'; the "
                         "built-in R0 is only for a sweep's measures and bands");
    }
    for (NamedNode& output : model.outputs) {
        readings.push_back(&output.node);
        others.erase(&output.node);
    }
    if (rt_ && reads_slot(graph, others, rt_->slot)) {
        throw InputError(rt_->place,
                         "'Rt' is not declared. The built-in Rt is only for outputs, "
                         "bands, measures and observations, and cannot act on the model");
    }
    if (rt_) {
        const NodeId slot = graph.parameter(rt_->slot);
        const NodeId rt = found_for("Rt", rt_->place, [&] { return rt_of(model); });
        rewrite(graph, readings, {.expand = [&](NodeId leaf) {
                    return leaf == slot ? std::optional(rt) : std::nullopt;
                }});
    }
    if (!r0_ || !reads_r0) {
        return std::nullopt;
    }
    found_for("R0", r0_->place, [&] {
        Model undelayed = without_delays(model);
        return find_infections(undelayed, undelayed.graph);
    });
    model.slots[r0_->slot].value = std::nan("");
    return r0_->slot;
}

} // namespace episolve
