#include "model/model.hpp"

#include "expr/print.hpp"
#include "model/selection.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

namespace episolve {

bool Staircase::is_left(std::span<const double> slots) const {
    return slots[sides[0]] == slots[sides[1]] ||
           slots[value] != std::min(slots[thresholds[0]], slots[thresholds[1]]);
}

bool Staircase::move_to(double x, std::span<double> slots) const {
    // Beyond this there are no stairs: every number is whole.
    if (!(std::abs(x) < 1 / std::numeric_limits<double>::epsilon())) {
        return std::exchange(slots[value], x) != x && !std::isnan(x);
    }
    // At a threshold, the switches know the side better than x does.
    double stair = std::min(slots[thresholds[0]], slots[thresholds[1]]);
    if (slots[sides[0]] == slots[sides[1]]) {
        stair = slots[sides[0]] != 0 ? std::max(std::floor(x), stair + 1)
                                     : std::min(std::floor(x), stair - 1);
    }
    const std::size_t lower = std::fmod(stair, 2) == 0 ? 0 : 1;
    slots[value] = slots[thresholds[lower]] = stair;
    slots[thresholds[1 - lower]] = stair + 1;
    slots[sides[lower]] = 1;
    slots[sides[1 - lower]] = 0;
    return true;
}

std::vector<double> Model::default_slots() const {
    std::vector<double> values(slots.size());
    std::ranges::transform(slots, values.begin(), &Slot::value);
    return values;
}

std::vector<StateTotal> Model::state_totals() const {
    std::vector<StateTotal> totals;
    for (const StateArray& array : state_arrays) {
        for (std::size_t element = 0; element < array.size; ++element) {
            totals.push_back({dimensions.element_name(array.name, array.shape, element),
                              array.state(element), array.size, array.stages});
        }
    }
    return totals;
}

std::vector<SlotId> Model::slots_named(std::string_view wanted) const {
    std::vector<SlotId> found;
    try {
        const Written written{std::string(wanted)};
        const Syntax part = parse_expression(written);
        const auto array = std::ranges::find(shapes, part.text, &NamedShape::name);
        if (array == shapes.end() || part.kind == Syntax::Kind::call) {
            return {};
        }
        const Selection selection(dimensions, written, part, array->shape, false);
        for (SlotId id = 0; id < slots.size(); ++id) {
            const Slot& slot = slots[id];
            if (slot.kind != Slot::Kind::internal && slot.array == array - shapes.begin() &&
                selection.find(slot.element)) {
                found.push_back(id);
            }
        }
    } catch (const InputError&) {
        return {};
    }
    return found;
}

std::vector<bool> Model::hold_increases(std::span<const NodeId> nodes) const {
    std::vector<bool> holding(nodes.size());
    if (increases.empty()) {
        return holding;
    }
    std::vector<bool> holds(graph.size());
    for (const NodeId id : graph.reachable(nodes)) {
        holds[id] =
            graph.op(id) == Op::parameter
                ? std::ranges::binary_search(increases, graph.index(id), {}, &Increase::slot)
                : std::ranges::any_of(graph.operands(id),
                                      [&](NodeId x) -> bool { return holds[x]; });
    }
    for (std::size_t k = 0; k < nodes.size(); ++k) {
        holding[k] = holds[nodes[k]];
    }
    return holding;
}

std::string Model::text_of(NodeId node) const {
    std::vector<std::string> names(slots.size());
    std::ranges::transform(slots, names.begin(), &Slot::name);
    return to_text(graph, node, states, names);
}

} // namespace episolve
