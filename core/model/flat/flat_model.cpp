#include "model/flat/flat_model.hpp"

#include "base/interrupt.hpp"

#include <algorithm>
#include <limits>

namespace episolve {
namespace {

/// A part of a formula gets a name of its own past these: in nodes, in depth, and in nodes if
/// several formulas hold it.
constexpr std::size_t largest_formula = 500;
constexpr std::size_t deepest_formula = 40;
constexpr std::size_t largest_repeated_part = 24;
constexpr std::size_t most_terms_in_a_sum = 32;

static_assert(static_cast<int>(Op::floor) == EPISOLVE_OP_FLOOR);

template <class Item> std::uint32_t count_in(const std::vector<Item>& items) {
    return static_cast<std::uint32_t>(items.size());
}

} // namespace

FlatModel::FlatModel(const ModelSpec& spec) : flat_(flattened(spec)) {
    add_nodes();
    add_quantities();
    add_reactions();
    add_events();
    view_ = {sizeof(episolve_flat_model),
             count_in(nodes_),
             count_in(quantities_),
             count_in(reactions_),
             count_in(events_),
             nodes_.data(),
             quantities_.data(),
             reactions_.data(),
             events_.data(),
             spec.name.c_str(),
             spec.summary.c_str(),
             spec.licence.c_str(),
             spec.citation.c_str(),
             spec.from.value_or(0),
             spec.to.value_or(std::numeric_limits<double>::quiet_NaN())};
}

void FlatModel::add_nodes() {
    const Graph& graph = flat_.model.graph;
    std::vector<NodeId> roots;
    for (const NodeId* root : flat_.roots()) {
        roots.push_back(*root);
    }
    const std::vector<NodeId> needed = graph.reachable(roots);
    std::vector<std::size_t> users(graph.size());
    for (const NodeId id : needed) {
        for (const NodeId operand : graph.operands(id)) {
            ++users[operand];
        }
    }
    formulas_.resize(graph.size());
    uses_.resize(graph.size());
    for (const NodeId id : needed) {
        throw_if_interrupted();
        add_node(id, users[id] > 1);
    }
}

void FlatModel::add_node(NodeId id, bool is_shared) {
    const Graph& graph = flat_.model.graph;
    const Op op = graph.op(id);
    std::vector<std::uint32_t> operands;
    for (const NodeId operand : graph.operands(id)) {
        operands.push_back(uses_[operand]);
    }
    const auto named = flat_.named.find(id);
    if (operands.empty()) {
        formulas_[id] = uses_[id] = append(op, {}, named != flat_.named.end() ? named->second : 0,
                                           graph.constant_value(id).value_or(0));
        return;
    }
    formulas_[id] = op == Op::dot ? add_sum(operands) : append(op, std::move(operands));
    const auto [size, depth] = extents_[formulas_[id]];
    if (named != flat_.named.end()) {
        uses_[id] = append(Op::parameter, {}, named->second);
    } else if (size > (is_shared ? largest_repeated_part : largest_formula) ||
               depth > deepest_formula) {
        uses_[id] = named_part(formulas_[id]);
    } else {
        uses_[id] = formulas_[id];
    }
}

std::uint32_t FlatModel::add_sum(std::span<const std::uint32_t> pairs) {
    constexpr std::size_t run = 2 * most_terms_in_a_sum;
    if (pairs.size() <= run) {
        return append(Op::dot, {pairs.begin(), pairs.end()});
    }
    const std::uint32_t one = append(Op::constant, {}, 0, 1);
    std::vector<std::uint32_t> sums;
    for (std::size_t first = 0; first < pairs.size(); first += run) {
        const std::uint32_t sum =
            add_sum(pairs.subspan(first, std::min(run, pairs.size() - first)));
        sums.insert(sums.end(), {one, named_part(sum)});
    }
    return add_sum(sums);
}

std::uint32_t FlatModel::append(Op op, std::vector<std::uint32_t> operands, std::uint32_t index,
                                double value) {
    std::size_t size = 1;
    std::size_t depth = 1;
    for (const std::uint32_t operand : operands) {
        size += extents_[operand].first;
        depth = std::max(depth, extents_[operand].second + 1);
    }
    extents_.emplace_back(size, depth);
    const std::vector<std::uint32_t>& kept = operands_.emplace_back(std::move(operands));
    nodes_.push_back(
        {static_cast<std::uint32_t>(op), count_in(kept), kept.data(), index, 0, value, nullptr});
    return count_in(nodes_) - 1;
}

std::uint32_t FlatModel::named_part(std::uint32_t value) {
    const std::string& name = part_names_.emplace_back("part " + std::to_string(parts_.size() + 1));
    parts_.push_back({name.c_str(), EPISOLVE_QUANTITY_DEFINED, value, EPISOLVE_NO_NODE, 0, 0});
    return append(Op::parameter, {}, count_in(flat_.quantities) + count_in(parts_) - 1);
}

void FlatModel::add_quantities() {
    for (const Flattening::Quantity& quantity : flat_.quantities) {
        const auto named = flat_.named.find(quantity.value);
        const bool is_own = named != flat_.named.end() && named->second == quantities_.size();
        quantities_.push_back({quantity.name.c_str(), quantity.kind,
                               (is_own ? formulas_ : uses_)[quantity.value],
                               quantity.equation ? uses_[*quantity.equation] : EPISOLVE_NO_NODE,
                               quantity.is_infected ? 1U : 0U, quantity.is_output ? 1U : 0U});
    }
    quantities_.insert(quantities_.end(), parts_.begin(), parts_.end());
}

void FlatModel::add_reactions() {
    for (const Reaction& reaction : flat_.model.reactions) {
        std::vector<episolve_change>& changes = changes_.emplace_back();
        for (const StateChange& change : reaction.changes) {
            changes.push_back({change.state, change.amount});
        }
        reactions_.push_back({uses_[reaction.rate], count_in(changes), changes.data()});
    }
}

void FlatModel::add_events() {
    const auto use = [&](std::optional<NodeId> node) {
        return node ? uses_[*node] : EPISOLVE_NO_NODE;
    };
    for (const Flattening::Event& event : flat_.events) {
        std::vector<episolve_flat_assignment>& assignments = assignments_.emplace_back();
        for (const auto& [quantity, value] : event.assignments) {
            assignments.push_back({quantity, uses_[value]});
        }
        events_.push_back({event.name.c_str(), uses_[event.condition], use(event.delay),
                           use(event.priority), event.flags, event.values_at_trigger ? 1U : 0U,
                           count_in(assignments), assignments.data()});
    }
}

} // namespace episolve
