#include "model/flat/flattening.hpp"

#include "expr/scalar.hpp"
#include "model/compile.hpp"
#include "model/flat/flat_events.hpp"
#include "model/rewrite.hpp"

#include <episolve/reading.h>
#include <fmt/core.h>

#include <algorithm>
#include <set>

namespace episolve {
namespace {

void require_ordinary(const ModelSpec& spec, const Model& model) {
    const char* obstacle = spec.opaque.function != nullptr ? "is opaque"
                           : !model.noises.empty()         ? "has 'noise'"
                           : !model.lags.empty()           ? "has delays"
                           : model.is_fractional()         ? "is of fractional order"
                                                           : nullptr;
    if (obstacle != nullptr) {
        throw InputError(spec.place, fmt::format("this model {}, and only ordinary differential "
                                                 "equations can be written in another format",
                                                 obstacle));
    }
}

/// The value of the interval that holds t, by bisection. Interval j begins at `knots[j]`.
Scalar value_of_interval(Scalar t, std::span<const double> knots, std::span<const double> values) {
    if (values.size() == 1) {
        return t.number(values[0]);
    }
    const std::size_t half = values.size() / 2;
    const Scalar earlier = value_of_interval(t, knots, values.first(half));
    return select(less(t, knots[half]), earlier,
                  value_of_interval(t, knots.subspan(half), values.subspan(half)));
}

class Flattener {
public:
    explicit Flattener(const ModelSpec& spec)
        : draft_(lower_model(spec, options_)), model_(draft_.model), graph_(model_.graph) {
        require_ordinary(spec, model_);
    }

    Flattening flatten() {
        add_states();
        add_slots();
        add_definitions();
        add_outputs();
        const std::map<NodeId, NodeId> meanings = meanings_of_slots();
        flat_.model = std::move(model_);
        first_variable_ = flat_.quantities.size();
        add_flat_events(draft_.spec, flat_);
        rewrite(flat_.model.graph, flat_.roots(), {.expand = [&](NodeId leaf) {
                    const auto found = meanings.find(leaf);
                    return found != meanings.end() ? std::optional(found->second) : std::nullopt;
                }});
        name_definitions();
        return std::move(flat_);
    }

private:
    using Quantity = Flattening::Quantity;

    void add(Quantity quantity) {
        indices_[quantity.name] = flat_.quantities.size();
        flat_.quantities.push_back(std::move(quantity));
    }

    void add_states() {
        std::vector<std::vector<NodeId>> pairs(model_.states.size());
        for (const Reaction& reaction : model_.reactions) {
            for (const StateChange& change : reaction.changes) {
                pairs[change.state].insert(pairs[change.state].end(),
                                           {graph_.constant(change.amount), reaction.rate});
            }
        }
        for (std::uint32_t i = 0; i < model_.states.size(); ++i) {
            flat_.named[graph_.state(i)] = i;
            add({model_.states[i], EPISOLVE_QUANTITY_STATE, model_.initial[i],
                 beside_reactions(model_.rates[i], weighted_sum(graph_, pairs[i]))});
        }
        for (const std::uint32_t state : model_.infected) {
            flat_.quantities[state].is_infected = true;
        }
    }

    /// A rate is the reactions' sum, with each equation added to it in turn.
    std::optional<NodeId> beside_reactions(NodeId rate, NodeId reactions) {
        if (rate == reactions) {
            return std::nullopt;
        }
        NodeId equations = graph_.constant(0);
        NodeId rest = rate;
        for (; rest != reactions && graph_.op(rest) == Op::add; rest = graph_.operands(rest)[0]) {
            equations = graph_.make(Op::add, graph_.operands(rest)[1], equations);
        }
        return rest == reactions ? equations : graph_.make(Op::subtract, rate, reactions);
    }

    /// The parameters, and the internal slots that events set.
    void add_slots() {
        std::set<SlotId> assigned;
        for (const Event& event : model_.events) {
            for (const Assignment& assignment : event.assignments) {
                if (assignment.target == Assignment::Target::slot) {
                    assigned.insert(assignment.index);
                }
            }
        }
        for (SlotId id = 0; id < model_.slots.size(); ++id) {
            const Slot& slot = model_.slots[id];
            if (slot.kind == Slot::Kind::parameter || assigned.contains(id)) {
                flat_.named[graph_.parameter(id)] =
                    static_cast<std::uint32_t>(flat_.quantities.size());
                add({slot.kind == Slot::Kind::parameter ? slot.name : slot.name + " by event",
                     EPISOLVE_QUANTITY_PARAMETER, graph_.constant(slot.value)});
            }
        }
    }

    void add_definitions() {
        for (const Symbol::Kind kind :
             {Symbol::Kind::parameter, Symbol::Kind::state, Symbol::Kind::let}) {
            for (const Symbol* symbol : draft_.symbols(kind)) {
                const Tensor& value = symbol->tensor;
                for (std::size_t entry = 0; entry < value.nodes.size(); ++entry) {
                    std::string name = model_.dimensions.element_name(
                        symbol->name->text, value.shape, value.position(entry));
                    const NodeId node = value.nodes[entry];
                    if (indices_.contains(name) || is_for_rows(node)) {
                        continue;
                    }
                    const bool is_fixed = kind == Symbol::Kind::parameter && !graph_.varies(node) &&
                                          !draft_.follows_time(node) &&
                                          !draft_.depends_on(node, Dependence::event);
                    // A state that is not among the scalar ones is the total over its stages.
                    add({.name = std::move(name),
                         .kind = is_fixed ? EPISOLVE_QUANTITY_DERIVED : EPISOLVE_QUANTITY_DEFINED,
                         .value = node,
                         .is_output = kind == Symbol::Kind::state});
                }
            }
        }
    }

    /// Whether it reads what is found only for a table's rows: an increase, or a stand-in for Rt.
    bool is_for_rows(NodeId node) {
        if (draft_.depends_on(node, Dependence::increase)) {
            return true;
        }
        return draft_.reproduction_names.are_used() &&
               std::ranges::any_of(graph_.reachable({&node, 1}), [&](NodeId id) {
                   return graph_.op(id) == Op::parameter &&
                          model_.slots[graph_.index(id)].kind == Slot::Kind::internal &&
                          model_.slots[graph_.index(id)].name == "Rt";
               });
    }

    void add_outputs() {
        std::set<std::string> left_out;
        for (const NamedNode& output : model_.outputs) {
            const auto known = indices_.find(output.name);
            if (draft_.depends_on(output.node, Dependence::increase)) {
                left_out.insert(output.name.substr(0, output.name.find('[')));
            } else if (known != indices_.end() &&
                       (flat_.quantities[known->second].value == output.node ||
                        (flat_.named.contains(output.node) &&
                         flat_.named[output.node] == known->second))) {
                flat_.quantities[known->second].is_output = true;
            } else {
                add({.name = known == indices_.end() ? output.name : output.name + " output",
                     .kind = EPISOLVE_QUANTITY_DEFINED,
                     .value = output.node,
                     .is_output = true});
            }
        }
        for (const std::string& name : left_out) {
            model_.warnings.push_back(fmt::format(
                "the output '{}' is left out, as increase() depends on a table's rows", name));
        }
    }

    /// For the slots that are no quantities: a table's are functions of t, and the rest numbers.
    std::map<NodeId, NodeId> meanings_of_slots() {
        std::map<NodeId, NodeId> meanings;
        for (SlotId id = 0; id < model_.slots.size(); ++id) {
            if (!flat_.named.contains(graph_.parameter(id))) {
                meanings[graph_.parameter(id)] = graph_.constant(model_.slots[id].value);
            }
        }
        const Scalar t(graph_, graph_.time());
        for (const Input& input : model_.inputs) {
            std::vector<double> values(input.cubics.size());
            for (SlotId k = 0; k <= input.cubics[0].size(); ++k) {
                for (std::size_t j = 0; j < values.size(); ++j) {
                    values[j] = k == 0 ? input.knots[j] : input.cubics[j][k - 1];
                }
                meanings[graph_.parameter(input.first_slot + k)] =
                    value_of_interval(t, input.knots, values).node();
            }
        }
        return meanings;
    }

    /// Formulas then refer to a let by its name.
    void name_definitions() {
        for (std::uint32_t k = 0; k < flat_.quantities.size(); ++k) {
            const Quantity& quantity = flat_.quantities[k];
            const bool is_variable = k >= first_variable_;
            if (quantity.kind >= EPISOLVE_QUANTITY_DERIVED && !is_variable &&
                !flat_.model.graph.operands(quantity.value).empty()) {
                flat_.named.emplace(quantity.value, k);
            }
        }
    }

    const CompileOptions options_;
    Draft draft_;
    Model& model_;
    Graph& graph_;
    Flattening flat_;
    std::map<std::string, std::size_t> indices_;
    /// Those from here on keep the books of events, and do not stay equal to their values.
    std::size_t first_variable_ = 0;
};

} // namespace

std::vector<NodeId*> Flattening::roots() {
    std::vector<NodeId*> all;
    const auto add = [&](std::optional<NodeId>& node) {
        if (node) {
            all.push_back(&*node);
        }
    };
    for (Quantity& quantity : quantities) {
        all.push_back(&quantity.value);
        add(quantity.equation);
    }
    for (Reaction& reaction : model.reactions) {
        all.push_back(&reaction.rate);
    }
    for (Event& event : events) {
        all.push_back(&event.condition);
        add(event.delay);
        add(event.priority);
        for (auto& assignment : event.assignments) {
            all.push_back(&assignment.second);
        }
    }
    return all;
}

NodeId Flattening::add_variable(std::string name, NodeId start) {
    const NodeId node = model.graph.parameter(static_cast<SlotId>(model.slots.size()));
    model.slots.push_back({name, 0, Slot::Kind::internal});
    named[node] = static_cast<std::uint32_t>(quantities.size());
    quantities.push_back({std::move(name), EPISOLVE_QUANTITY_DERIVED, start});
    return node;
}

Flattening flattened(const ModelSpec& spec) {
    // The later passes have checks of their own.
    compile_model(spec);
    return Flattener(spec).flatten();
}

} // namespace episolve
