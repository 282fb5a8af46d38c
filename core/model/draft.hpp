// A model while it is compiled: what the stages of `compile_model` share.
#pragma once

#include "expr/syntax.hpp"
#include "model/delays.hpp"
#include "model/infection/reproduction_names.hpp"
#include "model/model.hpp"
#include "model/selection.hpp"
#include "model/tensor.hpp"

#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace episolve {

struct Symbol {
    enum class Kind { parameter, state, let, output };

    Kind kind = Kind::parameter;
    const Written* name = nullptr;
    /// What `shapes` says. A state always has one, once the states are numbered.
    std::optional<Shape> shape{};
    /// Of a parameter, or a state's initial value. Those of its parts follow the whole.
    std::vector<const NamedValue*> values{};
    /// Of a let or an output.
    const Written* expression = nullptr;
    /// What `volumes` says.
    const Written* volume = nullptr;
    /// The caller will set these, or events do: the symbol's name, or a part's.
    std::vector<const Written*> freed{};
    std::vector<const NamedValue*> assigned{};
    /// Of a state: its place in Model::state_arrays, and whether any rate concerns it.
    std::size_t array = 0;
    bool has_rate = false;
    /// What the name means in an expression, once it is defined.
    Tensor tensor{};
};

/// A symbol as it is named in a flow or on the left of a value: "I", "I[child]" or "I[dose=one]".
struct Reference {
    Symbol* symbol = nullptr;
    const Written* written = nullptr;
    Syntax syntax{};
};

/// Where the author wrote a comparison or a floor, or the function that holds one.
struct SwitchOrigin {
    std::string text;
    const Written* written = nullptr;
    std::size_t offset = 0;
};

/// What a slot stands for, and so what a node that reads it depends on.
enum class Dependence : std::uint8_t { table = 1, event = 2, increase = 4 };

/// Refers to the spec and the options, which must outlive it. Faults are thrown as InputError.
class Draft {
public:
    /// Declares the spec's names, and numbers its states. Only they have a tensor so far.
    Draft(const ModelSpec& model_spec, const CompileOptions& options);

    Model model;
    const ModelSpec& spec;
    std::map<NodeId, SwitchOrigin> switch_origins;
    ReproductionNames reproduction_names;
    Delayer delayer;
    /// While an event's values are lowered: where each `at_trigger` goes.
    std::vector<Assignment>* captures = nullptr;

    [[nodiscard]] const Dimensions& dimensions() const { return model.dimensions; }
    [[nodiscard]] Symbol* find(std::string_view name);
    /// In the order of declaration.
    [[nodiscard]] std::vector<Symbol*> symbols(Symbol::Kind kind) const;
    [[nodiscard]] std::vector<std::string> names() const;

    /// The name must be of one of the `kinds`.
    Reference refer(const Written& name, std::initializer_list<Symbol::Kind> kinds);
    /// What the reference picks, where its symbol's value has this shape.
    [[nodiscard]] Selection select(const Reference& reference, const Shape& shape) const;

    NodeId add_slot(Slot slot);
    NodeId add_internal_slot(std::string name, double value = 0);
    /// Counts nodes that are about to be made, against the limit on a model's size.
    void spend(double nodes, const Place& place);

    /// For a slot that nothing reads yet.
    void mark(NodeId slot, Dependence dependence);
    [[nodiscard]] bool depends_on(NodeId node, Dependence dependence);
    /// Whether a node uses time or a table.
    [[nodiscard]] bool follows_time(NodeId node);
    /// Whether it keeps one value through a run.
    [[nodiscard]] bool is_constant(NodeId node);

private:
    Symbol& declare(Symbol::Kind kind, const Written& name);
    void declare_values(Symbol::Kind kind, std::span<const NamedValue> values);
    void declare_counts();
    void declare_shapes();
    void find_dependences(NodeId last);

    std::map<std::string, Symbol, std::less<>> symbols_;
    std::vector<Symbol*> declared_;
    double spent_ = 0;
    /// For each node so far, a set of Dependence.
    std::vector<std::uint8_t> dependences_;
};

std::string_view name_of(Symbol::Kind kind);

} // namespace episolve
