// A checked model: scalar, and smooth for as long as its slots keep their values.
//
// All that can change between or during runs is a slot, which is a parameter node of the graph:
// the numbers that the author gave, the side that each switch is on, each table's present cubic.
// So one compiled kernel serves every segment of every run.
//
// Beside the scalars it keeps what the author said: dimensions, arrays of states, and reactions.
#pragma once

#include "expr/graph.hpp"
#include "model/dimensions.hpp"
#include "model/lags.hpp"
#include "model/spec.hpp"

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace episolve {

struct Slot {
    enum class Kind { parameter, initial, internal };
    /// "beta", "C[child,adult]", or the state's name for an initial value.
    std::string name;
    double value = 0;
    Kind kind = Kind::parameter;
    /// Unless it is internal: which of Model::shapes it belongs to, and as which element.
    std::uint32_t array = 0;
    std::size_t element = 0;
};

struct NamedShape {
    std::string name;
    Shape shape;
};

/// A state with all its groups and stages. In expressions and tables, an element means its total
/// over the stages.
struct StateArray {
    std::string name;
    Shape shape{};
    std::uint32_t first = 0;
    /// The number of elements.
    std::uint32_t size = 1;
    std::uint32_t stages = 1;
    /// It is the running total of some flows, and holds no people.
    bool is_count = false;

    [[nodiscard]] std::uint32_t state(std::size_t element, std::size_t stage = 0) const {
        return static_cast<std::uint32_t>(first + stage * size + element);
    }
};

/// An element of a state as tables show it: the total over its stages.
struct StateTotal {
    std::string name;
    std::uint32_t first = 0, stride = 1, stages = 1;

    [[nodiscard]] double of(std::span<const double> states) const {
        double total = states[first];
        for (std::size_t stage = 1; stage < stages; ++stage) {
            total += states[first + stage * stride];
        }
        return total;
    }
};

struct NamedNode {
    std::string name;
    NodeId node = 0;
};

/// A comparison that varies, also one inside `if`, `abs`, `min` or `max`. The rates read `slot`,
/// which the driver keeps at 1 where `event_function` > 0 and 0 where it is < 0. That reads only
/// the slots of earlier switches.
struct Switch {
    NodeId event_function = 0;
    SlotId slot = 0;
    /// The comparison's value if the event function stays at zero.
    bool true_at_zero = false;
    std::string text;
};

/// A floor that varies. The rates read `value`. One switch compares the argument with the even
/// whole number beside it, and one with the odd, so that the switch which has just turned keeps its
/// threshold and only the other must move on.
struct Staircase {
    NodeId argument = 0;
    SlotId value = 0;
    /// The even and the odd threshold, and the slots of their switches.
    std::array<SlotId, 2> thresholds{}, sides{};

    /// Given settled switches, whether `value` is out of date.
    [[nodiscard]] bool is_left(std::span<const double> slots) const;
    /// Moves to the stair of `x`, the argument's value. Returns whether anything has changed, in
    /// which case the switches must settle again.
    bool move_to(double x, std::span<double> slots) const;
};

/// A parameter from a table of numbers. On [knots[j], knots[j + 1]] it is the cubic cubics[j] in
/// powers of t - knots[j]; a step table has one more, for its last knot. The driver keeps the knot
/// in `first_slot` and the cubic in the next four.
struct Input {
    std::string name;
    std::vector<double> knots;
    std::vector<std::array<double, 4>> cubics;
    SlotId first_slot = 0;
    Place place;
};

/// The times of a table that uses parameters, as nodes of the slots alone. The table itself is an
/// expression with switches, but its times must rise and cover each run.
struct MovableKnots {
    std::string name;
    std::vector<NodeId> times;
    Place place;
};

/// All of an event's values are computed from the state before it, and then assigned.
struct Assignment {
    enum class Target { state, slot };
    Target target = Target::state;
    std::uint32_t index = 0;
    NodeId value = 0;
};

struct Event {
    std::string name;
    /// Nodes of the slots alone. Empty for an event on a condition.
    std::vector<NodeId> times;
    /// The times read slots that events set, and so are taken anew after each event.
    bool times_move = false;
    /// A node of the slots alone, switches' among them. It triggers the event as it turns nonzero.
    std::optional<NodeId> condition;
    /// Nodes of slots that no event sets: the period with which each of the times recurs, and the
    /// last time at which the event can be triggered.
    std::optional<NodeId> every, until;
    /// From its trigger to its firing, taken at the trigger.
    std::optional<NodeId> delay;
    /// Of events due at one instant, the highest fires first. The default is 0.
    std::optional<NodeId> priority;
    std::vector<Assignment> assignments;
    bool once = false;
    bool stop = false;
    /// Each `at_trigger(x)`: x is taken at the trigger, and put into its slot just before the
    /// firing.
    std::vector<Assignment> captures;
    /// Whether a condition that holds at the start triggers it.
    bool at_start = true;
    /// If not, it is dropped when its condition ends between the trigger and the firing.
    bool persistent = true;
    /// Chance orders it among others of its priority.
    bool random_ties = false;

    /// It uses none of the four above. Events that are not plain fire one by one.
    [[nodiscard]] bool is_plain() const {
        return captures.empty() && at_start && persistent && !random_ties;
    }
};

struct StateChange {
    std::uint32_t state = 0;
    double amount = 0;
};

/// One element of a flow or of a move, for one stage. Its changes are net, and not zero.
struct Reaction {
    NodeId rate = 0;
    std::vector<StateChange> changes;
};

/// What a reaction takes from one state and gives to another. No `from` or `to` means the outside.
struct Flow {
    std::optional<std::uint32_t> from, to;
    NodeId rate = 0;
};

/// One `increase(X)`. Whoever reads rows fills `slot` with the growth of X since the row before.
struct Increase {
    NodeId of = 0;
    SlotId slot = 0;
};

struct Model {
    std::string name;
    Graph graph;
    std::vector<Slot> slots;
    Dimensions dimensions;
    /// Of each parameter, let, state and output. The outputs' come last.
    std::vector<NamedShape> shapes;
    /// Of each flow, as it was written.
    std::vector<Shape> flow_shapes;
    /// They lie one after another, and cover all of the model's own states.
    std::vector<StateArray> state_arrays;
    /// The labels, if there is just one dimension and every state has it.
    std::vector<std::string> groups;
    /// The scalar states: "I", "I[child]", or with stages "I[child,stage 2]".
    std::vector<std::string> states;
    /// A node of the slots alone for each state.
    std::vector<NodeId> initial;
    /// Each state's derivative. Empty for an opaque model, whose first slots are its parameters.
    std::vector<NodeId> rates;
    /// Empty unless the model has an `order`. Then each rate is a Caputo derivative of this order,
    /// which is a node of slots that no event sets.
    std::vector<NodeId> orders;
    /// They are all 1, and no caller will change that, so the model is also an ordinary one.
    bool has_whole_orders = false;
    Lags lags;
    /// Its delays were dropped, and one of them held the infected in a state or took them out.
    bool had_delayed_transitions = false;
    /// Comparisons in outputs and assignments are plain nodes, not switches.
    std::vector<NamedNode> outputs;
    std::vector<Reaction> reactions;
    /// One for each Wiener process W, which adds rate times dW times the changes.
    std::vector<Reaction> noises;
    /// The rates hold more than the reactions.
    bool has_equations = false;
    /// The reactions, taken apart. Counts are left out.
    std::vector<Flow> flows;
    std::vector<std::uint32_t> infected;
    std::vector<Switch> switches;
    std::vector<Staircase> staircases;
    std::vector<Input> inputs;
    std::vector<MovableKnots> movable_knots;
    std::vector<Event> events;
    /// The nodes of the `expressions` given to `compile_model`, in order, a node for each element.
    /// Like outputs, they hold no switches.
    std::vector<std::vector<NodeId>> expressions;
    std::vector<Shape> expression_shapes;
    /// Only outputs and expressions read their slots.
    std::vector<Increase> increases;
    /// If an expression reads the built-in R0: the slot that the caller must fill with it.
    std::optional<SlotId> r0_slot;
    /// The date of t = 0, in days since 1970.
    std::optional<double> origin;
    OpaqueRhs opaque;
    /// What is allowed but probably not meant, such as a state that nothing changes.
    std::vector<std::string> warnings;

    [[nodiscard]] bool is_fractional() const { return !orders.empty() && !has_whole_orders; }
    /// Whether the present state is not enough to tell what follows.
    [[nodiscard]] bool has_memory() const { return is_fractional() || !lags.empty(); }
    [[nodiscard]] std::vector<double> default_slots() const;
    /// In the order of a trajectory's columns. Without stages, they are just the states.
    [[nodiscard]] std::vector<StateTotal> state_totals() const;
    /// The slots that a name sets: of "beta", "I", "I[child,one]" or "I[dose=one]".
    [[nodiscard]] std::vector<SlotId> slots_named(std::string_view name) const;
    /// For each node, whether it reads an increase.
    [[nodiscard]] std::vector<bool> hold_increases(std::span<const NodeId> nodes) const;
    /// A node as the author would write it, for messages: "I2/N2".
    [[nodiscard]] std::string text_of(NodeId node) const;
};

struct CompileOptions {
    /// Parameters and initial values that the caller will set, such as "beta", "I" or "I[child]".
    /// Each gets slots of its own even if it was defined by others, and what is defined by it
    /// follows.
    std::vector<Written> free{};
    /// Further expressions in the model's names, such as a fit's observations.
    std::vector<Written> expressions{};
    /// So many of the last expressions are read row by row, and only they may hold an increase.
    std::size_t read_by_row = 0;
    /// Whether the expressions may read the built-in R0.
    bool allows_r0 = false;
};

/// Throws InputError at the place of the first fault.
Model compile_model(const ModelSpec& spec, const CompileOptions& options = {});

} // namespace episolve
