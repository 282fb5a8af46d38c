#include "model/stages.hpp"

#include "expr/scalar.hpp"

#include <algorithm>
#include <map>

namespace episolve {
namespace {

/// Divides a rate by a state's total. Where the total is a factor it is struck out, so that the
/// quotient has a value even while the state is empty.
class PerPerson {
public:
    explicit PerPerson(Scalar total) : total_(total) {}

    Scalar operator()(Scalar rate, int depth = 0) {
        return struck_out(rate, depth).value_or(rate / total_);
    }

private:
    std::optional<Scalar> struck_out(Scalar rate, int depth) {
        constexpr int deepest = 100;
        if (rate.node() == total_.node() || rate.is(0)) {
            return rate.number(rate.is(0) ? 0 : 1);
        }
        if (depth > deepest || !rate.graph().uses_state(rate.node())) {
            return std::nullopt;
        }
        if (!known_.contains(rate.node())) {
            known_.emplace(rate.node(), from_operands(rate, depth + 1));
        }
        return known_.at(rate.node());
    }

    std::optional<Scalar> from_operands(Scalar rate, int depth) {
        const Op op = rate.op();
        const auto inner = [&](std::size_t k) { return struck_out(rate.operand(k), depth); };
        switch (op) {
        case Op::multiply:
            if (const std::optional<Scalar> second = inner(1)) {
                return rate.operand(0) * *second;
            }
            [[fallthrough]];
        case Op::divide:
        case Op::negate: {
            const std::optional<Scalar> first = inner(0);
            if (!first) {
                return std::nullopt;
            }
            return op == Op::negate ? -*first : first->apply(op, rate.operand(1));
        }
        case Op::add:
        case Op::subtract: {
            const std::optional<Scalar> first = inner(0);
            const std::optional<Scalar> second = first ? inner(1) : std::nullopt;
            return first && second ? std::optional(first->apply(op, *second)) : std::nullopt;
        }
        case Op::power: {
            const std::optional<Scalar> base = inner(0);
            return base ? std::optional(*base * rate.operand(0).apply(op, rate.operand(1) - 1))
                        : std::nullopt;
        }
        case Op::select:
            // Of min(gamma*I, beds), the branch that is taken while I is small has the factor.
            if (!inner(1) && !inner(2)) {
                return std::nullopt;
            }
            return select(rate.operand(0), (*this)(rate.operand(1), depth),
                          (*this)(rate.operand(2), depth));
        default: return std::nullopt;
        }
    }

    Scalar total_;
    std::map<NodeId, std::optional<Scalar>> known_;
};

/// Splits one reaction over the stages of each state that it drains, one such state at a time.
class StageSplitter {
public:
    StageSplitter(Draft& draft, std::span<const ElementChange> changes, bool has_stages)
        : draft_(draft), model_(draft.model), changes_(changes), has_stages_(has_stages) {
        for (const ElementChange& change : changes) {
            scalar_changes_.push_back({array_of(change).state(change.element), change.amount});
        }
    }

    /// The changes before `next` already have their stages.
    void add(NodeId rate, std::size_t next = 0) {
        while (next < changes_.size() &&
               (changes_[next].amount > 0 || array_of(changes_[next]).stages == 1)) {
            ++next;
        }
        if (next == changes_.size()) {
            model_.reactions.push_back({rate, scalar_changes_});
            return;
        }
        const ElementChange& drained = changes_[next];
        const StateArray& array = array_of(drained);
        Graph& graph = model_.graph;
        draft_.spend(3.0 * array.stages, drained.state->name->place);
        const Scalar share =
            PerPerson({graph, drained.state->tensor.nodes[drained.element]})({graph, rate});
        const Scalar hazard = has_stages_ ? array.stages * share : share;
        for (std::size_t stage = 0; stage < array.stages; ++stage) {
            const std::uint32_t state = array.state(drained.element, stage);
            const NodeId own_rate = (hazard * Scalar(graph, graph.state(state))).node();
            if (has_stages_ && stage + 1 < array.stages) {
                model_.reactions.push_back({own_rate, {{state, -1}, {state + array.size, 1}}});
                continue;
            }
            scalar_changes_[next].state = state;
            for (std::size_t k = 0; !has_stages_ && k < changes_.size(); ++k) {
                if (changes_[k].state == drained.state && changes_[k].amount > 0) {
                    scalar_changes_[k].state = array.state(changes_[k].element, stage);
                }
            }
            add(own_rate, next + 1);
        }
    }

private:
    [[nodiscard]] const StateArray& array_of(const ElementChange& change) const {
        return model_.state_arrays[change.state->array];
    }

    Draft& draft_;
    Model& model_;
    std::span<const ElementChange> changes_;
    bool has_stages_;
    std::vector<StateChange> scalar_changes_;
};

} // namespace

void add_reactions(Draft& draft, NodeId rate, std::span<const ElementChange> changes,
                   bool has_stages) {
    if (!changes.empty()) {
        StageSplitter(draft, changes, has_stages).add(rate);
    }
}

void assign_total(Draft& draft, const Symbol& state, std::size_t element, NodeId total,
                  std::vector<Assignment>& assignments) {
    Graph& graph = draft.model.graph;
    const StateArray& array = draft.model.state_arrays[state.array];
    const Scalar before(graph, state.tensor.nodes[element]);
    const Scalar after(graph, total);
    for (std::size_t stage = 0; stage < array.stages; ++stage) {
        const std::uint32_t index = array.state(element, stage);
        const Scalar own(graph, graph.state(index));
        const Scalar value = array.stages == 1 ? after
                                               : select(less(after, before), own * (after / before),
                                                        stage == 0 ? own + (after - before) : own);
        assignments.push_back({Assignment::Target::state, index, value.node()});
    }
}

} // namespace episolve
