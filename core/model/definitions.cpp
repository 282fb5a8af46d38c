#include "model/definitions.hpp"

#include "expr/builtins.hpp"
#include "model/inputs.hpp"
#include "model/lists.hpp"
#include "model/lowering.hpp"
#include "model/ordering.hpp"
#include "model/rewrite.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

namespace episolve {
namespace {

class Definer {
public:
    explicit Definer(Draft& draft) : draft_(draft), model_(draft.model), graph_(model_.graph) {}

    void define_all() {
        if (is_opaque()) {
            for (const Symbol* parameter : draft_.symbols(Symbol::Kind::parameter)) {
                add_opaque_slot(*parameter);
            }
        }
        for (Symbol* symbol : definition_order(draft_)) {
            if (symbol->expression != nullptr) {
                symbol->tensor = in_declared_shape(
                    *symbol,
                    lower_expression(draft_, *symbol->expression,
                                     {.hint = hint_for(*symbol), .allows_increase = true}));
                if (symbol->kind == Symbol::Kind::let) {
                    add_shape(*symbol, symbol->tensor.shape);
                }
            } else {
                symbol->tensor = is_opaque() ? opaque_parameter(*symbol) : parameter(*symbol);
            }
        }
        for (const Symbol* state : draft_.symbols(Symbol::Kind::state)) {
            add_initial_values(*state);
        }
        resolve_initial_values();
        compute_defaults();
    }

private:
    [[nodiscard]] bool is_opaque() const { return model_.opaque.function != nullptr; }

    static const Shape* hint_for(const Symbol& symbol) {
        return symbol.shape ? &*symbol.shape : nullptr;
    }

    Tensor in_declared_shape(const Symbol& symbol, Tensor value) {
        if (!symbol.shape) {
            return value;
        }
        const Place& place = (symbol.values.empty() ? *symbol.name : symbol.values[0]->name).place;
        check_shape(draft_, value.shape, *symbol.shape,
                    symbol.kind == Symbol::Kind::state
                        ? "an initial value"
                        : fmt::format("as 'shapes' says, '{}'", symbol.name->text),
                    place);
        return broadcast(draft_, std::move(value), *symbol.shape, place);
    }

    /// What a name picks from the value, which gains any dimension that the name's labels need.
    Selection part_of(const Symbol& symbol, const Written& name, Tensor& value) {
        Selection part = draft_.select(draft_.refer(name, {symbol.kind}), value.shape);
        value = broadcast(draft_, std::move(value), part.whole(), name.place);
        // A pair that is named becomes an entry, and so gets a slot.
        if (part.shape().empty()) {
            value.set(part[0], value.at(part[0]));
        }
        return part;
    }

    /// The declared value, with any parts that were given after it.
    Tensor written_value(const Symbol& symbol) {
        if (symbol.values.empty()) {
            return in_declared_shape(symbol, Tensor::number(graph_.constant(0)));
        }
        Tensor value = in_declared_shape(symbol, whole_value(symbol));
        for (const NamedValue* given : std::span(symbol.values).subspan(1)) {
            const Selection part = part_of(symbol, given->name, value);
            Tensor own = lower_value(draft_, *given, &part.shape());
            check_shape(draft_, own.shape, part.shape(),
                        part.shape().empty() ? "one element" : "this slice", given->name.place);
            own = broadcast(draft_, std::move(own), part.shape(), given->name.place);
            for (std::size_t element = 0; element < part.size(); ++element) {
                value.set(part[element], own.at(element));
            }
        }
        for (const Written* name : symbol.freed) {
            part_of(symbol, *name, value);
        }
        return value;
    }

    Tensor whole_value(const Symbol& symbol) {
        const Value& given = symbol.values[0]->value;
        const std::string& name = symbol.name->text;
        if (symbol.kind == Symbol::Kind::parameter) {
            if (const auto* table = std::get_if<WrittenTable>(&given)) {
                return lower_table(draft_, name, *table, hint_for(symbol));
            }
            if (const auto* table = std::get_if<TimeTable>(&given)) {
                const bool is_replaced = std::ranges::any_of(
                    symbol.freed, [&](const Written* freed) { return freed->text == name; });
                check_table(name, *table);
                return Tensor::number(is_replaced ? graph_.constant(table->values[0])
                                                  : add_input(draft_, name, *table));
            }
        }
        return lower_value(draft_, *symbol.values[0], hint_for(symbol));
    }

    std::uint32_t add_shape(const Symbol& symbol, const Shape& shape) {
        model_.shapes.push_back({symbol.name->text, shape});
        return static_cast<std::uint32_t>(model_.shapes.size() - 1);
    }

    [[nodiscard]] std::string entry_name(const Symbol& symbol, const Tensor& value,
                                         std::size_t entry) const {
        return model_.dimensions.element_name(symbol.name->text, value.shape,
                                              value.position(entry));
    }

    /// Plain numbers become slots, and so does whatever the caller will set.
    void give_slots(const Symbol& symbol, Tensor& value, Slot::Kind kind) {
        draft_.spend(static_cast<double>(value.nodes.size()), symbol.name->place);
        std::vector<bool> is_free(value.nodes.size());
        for (const Written* name : symbol.freed) {
            for (const auto& picked : value.entries(part_of(symbol, *name, value))) {
                is_free[picked.first] = true;
            }
        }
        const std::uint32_t array = add_shape(symbol, value.shape);
        for (std::size_t i = 0; i < value.nodes.size(); ++i) {
            const std::optional<double> number = graph_.constant_value(value.nodes[i]);
            if (number || is_free[i]) {
                const NodeId slot =
                    draft_.add_slot({entry_name(symbol, value, i), number.value_or(0), kind, array,
                                     value.position(i)});
                if (!number) {
                    defaults_[slot] = {value.nodes[i], &symbol};
                }
                value.nodes[i] = slot;
            }
        }
    }

    /// People start in the first stage.
    void add_initial_values(const Symbol& state) {
        const Tensor given = written_value(state);
        const StateArray& array = model_.state_arrays[state.array];
        Tensor value{array.shape, std::vector<NodeId>(array.size)};
        for (std::size_t element = 0; element < array.size; ++element) {
            value.nodes[element] = given.at(element);
        }
        give_slots(state, value, Slot::Kind::initial);
        value.nodes.resize(std::size_t{array.size} * array.stages, graph_.constant(0));
        model_.initial.insert(model_.initial.end(), value.nodes.begin(), value.nodes.end());
        owners_.resize(model_.initial.size(), &state);
    }

    Tensor parameter(const Symbol& symbol) {
        Tensor value = written_value(symbol);
        check_uses_no_state(symbol, value);
        for (const NamedValue* setting : symbol.assigned) {
            if (part_of(symbol, setting->name, value).whole().empty() && !symbol.shape) {
                value = broadcast(draft_, std::move(value), listed_shape(draft_, *setting),
                                  setting->name.place);
            }
        }
        const auto first_own = static_cast<NodeId>(graph_.size());
        give_slots(symbol, value, Slot::Kind::parameter);
        if (symbol.assigned.empty()) {
            return value;
        }
        for (std::size_t i = 0; i < value.nodes.size(); ++i) {
            if (value.nodes[i] >= first_own) {
                draft_.mark(value.nodes[i], Dependence::event);
                continue;
            }
            const std::string name = entry_name(symbol, value, i);
            const NodeId flag = draft_.add_internal_slot(name + ".set");
            const NodeId held = draft_.add_internal_slot(name);
            draft_.mark(held, Dependence::event);
            value.nodes[i] = graph_.select(flag, held, value.nodes[i]);
        }
        return value;
    }

    /// `N: S + I + R` could mean the sum at the start or the running one. A condition on a state
    /// can only mean the running one.
    void check_uses_no_state(const Symbol& symbol, const Tensor& value) {
        std::vector<NodeId> pending = value.nodes;
        while (!pending.empty()) {
            const NodeId node = pending.back();
            pending.pop_back();
            if (graph_.op(node) == Op::state) {
                throw InputError(
                    symbol.name->place,
                    fmt::format("parameter '{}' uses the state '{}'; put it under 'let' to follow "
                                "the state, or give it a number and define initial values by it",
                                symbol.name->text, model_.states[graph_.index(node)]));
            }
            if (graph_.uses_state(node) && !is_comparison(graph_.op(node)) &&
                searched_.insert(node).second) {
                const std::span<const NodeId> operands = graph_.operands(node);
                pending.insert(pending.end(), operands.rbegin(), operands.rend());
            }
        }
    }

    void add_opaque_slot(const Symbol& parameter) {
        const NodeId slot = draft_.add_slot(
            {parameter.name->text, 0, Slot::Kind::parameter, add_shape(parameter, {})});
        if (!parameter.assigned.empty()) {
            draft_.mark(slot, Dependence::event);
        }
        opaque_slots_[&parameter] = slot;
    }

    /// Opaque code reads its parameters from the first slots, so none can follow anything else.
    Tensor opaque_parameter(const Symbol& symbol) {
        const NodeId definition = written_value(symbol).nodes[0];
        const NodeId slot = opaque_slots_[&symbol];
        const bool follows_a_change =
            graph_.varies(definition) || draft_.follows_time(definition) ||
            std::ranges::any_of(graph_.reachable({&definition, 1}),
                                [&](NodeId node) { return changing_.contains(node); });
        if (follows_a_change && symbol.freed.empty()) {
            throw InputError(symbol.name->place,
                             fmt::format("the model is opaque, so '{}' cannot follow time, a state "
                                         "or a value that is varied; give it a number, which "
                                         "events may set",
                                         symbol.name->text));
        }
        if (!symbol.freed.empty() || !symbol.assigned.empty()) {
            changing_.insert(slot);
        }
        defaults_[slot] = {definition, &symbol};
        return Tensor::number(slot);
    }

    [[noreturn]] void fail_at_cycle(NodeId leaf) const {
        const auto deferred = defaults_.find(leaf);
        const Symbol& symbol =
            deferred == defaults_.end() ? *owners_[graph_.index(leaf)] : *deferred->second.symbol;
        throw InputError(symbol.name->place,
                         fmt::format("the initial value of '{}' depends on itself; a total that "
                                     "initial values use must be a parameter with a number",
                                     symbol.name->text));
    }

    [[nodiscard]] std::optional<NodeId> initial_value(NodeId leaf) const {
        return graph_.op(leaf) == Op::state ? std::optional(model_.initial[graph_.index(leaf)])
                                            : std::nullopt;
    }

    /// In an initial value, a state means its own initial value.
    void resolve_initial_values() {
        std::vector<NodeId*> roots;
        roots.reserve(model_.initial.size());
        for (NodeId& node : model_.initial) {
            roots.push_back(&node);
        }
        rewrite(graph_, roots,
                {.expand = [&](NodeId leaf) { return initial_value(leaf); },
                 .on_cycle = [&](NodeId leaf) { fail_at_cycle(leaf); }});
        for (std::size_t i = 0; i < model_.initial.size(); ++i) {
            if (draft_.follows_time(model_.initial[i])) {
                throw InputError(owners_[i]->name->place,
                                 fmt::format("the initial value of '{}' cannot use t, or a "
                                             "parameter that changes with time",
                                             model_.states[i]));
            }
        }
    }

    /// A slot that stands in for a definition starts at that definition's value.
    void compute_defaults() {
        std::vector<NodeId> values;
        std::vector<NodeId*> roots;
        values.reserve(defaults_.size());
        roots.reserve(defaults_.size());
        for (const auto& entry : defaults_) {
            roots.push_back(&values.emplace_back(entry.first));
        }
        const auto expand = [&](NodeId leaf) -> std::optional<NodeId> {
            if (const auto deferred = defaults_.find(leaf); deferred != defaults_.end()) {
                return deferred->second.definition;
            }
            if (graph_.op(leaf) == Op::parameter) {
                return graph_.constant(model_.slots[graph_.index(leaf)].value);
            }
            return graph_.op(leaf) == Op::time ? graph_.constant(draft_.spec.from.value_or(0))
                                               : initial_value(leaf);
        };
        rewrite(graph_, roots, {expand, [&](NodeId leaf) { fail_at_cycle(leaf); }});
        auto value = values.begin();
        for (const auto& entry : defaults_) {
            model_.slots[graph_.index(entry.first)].value =
                graph_.constant_value(*value++).value_or(0);
        }
    }

    struct Deferred {
        NodeId definition = 0;
        const Symbol* symbol = nullptr;
    };

    Draft& draft_;
    Model& model_;
    Graph& graph_;
    std::map<NodeId, Deferred> defaults_;
    /// The symbol of each scalar state.
    std::vector<const Symbol*> owners_;
    std::set<NodeId> searched_;
    std::map<const Symbol*, NodeId> opaque_slots_;
    /// An opaque model's slots that the caller or an event sets.
    std::set<NodeId> changing_;
};

} // namespace

void define_symbols(Draft& draft) { Definer(draft).define_all(); }

std::pair<SlotId, std::optional<SlotId>> slots_to_assign(const Graph& graph, NodeId parameter) {
    if (graph.op(parameter) == Op::parameter) {
        return {graph.index(parameter), std::nullopt};
    }
    const std::span<const NodeId> operands = graph.operands(parameter);
    return {graph.index(operands[1]), graph.index(operands[0])};
}

} // namespace episolve
