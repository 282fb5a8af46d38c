// The form that both the loops and the generator run: a list of power series, each
// defined by one recurrence, with all that depends on parameters alone hoisted into coefficients.
#pragma once

#include "expr/graph.hpp"

#include <array>
#include <cstdint>
#include <limits>
#include <span>
#include <vector>

namespace episolve::kernel {

using VariableId = std::uint32_t;

/// An entry of `Program::coefficients`, or the number 1, perhaps negated.
struct Coefficient {
    static constexpr std::uint32_t one = std::numeric_limits<std::uint32_t>::max();
    std::uint32_t index = one;
    bool negated = false;

    bool operator==(const Coefficient&) const = default;
};

struct Term {
    VariableId variable = 0;
    Coefficient coefficient{};
};

enum class Rule : std::uint8_t {
    state,
    time,
    one,      ///< the constant series 1, through which a constant joins a linear combination
    linear,   ///< the sum of `terms`
    product,  ///< a b
    quotient, ///< a / b
    function, ///< op(a), or op(a, b) for a power; its derivative by a is the variable c
    select,   ///< b if a is not zero, else c
    compare,  ///< op(a, b), constant in time
    shuffle   ///< in a packed program, the elements of other variables that `shuffles[a]` lists
};

/// Operands come before their users, but for a function's derivative, which lags one order.
struct Variable {
    Rule rule = Rule::state;
    Op op = Op::constant;
    VariableId a = 0, b = 0, c = 0;
    std::vector<Term> terms{};
};

/// One element of a packed variable, or zero.
struct Element {
    static constexpr VariableId zero = std::numeric_limits<VariableId>::max();
    VariableId variable = zero;
    std::uint32_t position = 0;

    bool operator==(const Element&) const = default;
};

/// Makes each variable of a program a vector, whose elements are like parts of one model.
struct Packing {
    std::size_t width = 1;
    /// The scalar state or output with which each of the program's begins. They may overlap.
    std::vector<std::size_t> states, outputs;
    std::vector<std::vector<Element>> shuffles;
};

struct Program {
    /// The states come first.
    std::vector<Variable> variables;
    std::size_t states = 0;
    std::vector<VariableId> outputs;
    /// Nodes that do not vary, `packing.width` of them for each coefficient.
    std::vector<NodeId> coefficients;
    Packing packing;
};

/// How many of a, b and c, in this order, are operands that must be computed first.
constexpr std::size_t arity(Rule rule) {
    switch (rule) {
    case Rule::product:
    case Rule::quotient:
    case Rule::function:
    case Rule::compare: return 2;
    case Rule::select: return 3;
    default: return 0;
    }
}

/// With them, a function's derivative. Without a series, that is the function's argument.
constexpr std::size_t operand_count(Rule rule) { return rule == Rule::function ? 3 : arity(rule); }

inline constexpr std::array<VariableId Variable::*, 3> operand_fields{&Variable::a, &Variable::b,
                                                                      &Variable::c};

/// `series` is whether more than values will be asked for. The coefficients are added to `graph`.
Program lower(Graph& graph, std::span<const NodeId> outputs, std::size_t states, bool series);

/// A coefficient of a program that is not packed, with its sign.
NodeId node_of(Graph& graph, const Program& program, Coefficient coefficient);

} // namespace episolve::kernel
