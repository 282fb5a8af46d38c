// Expressions and graph nodes as plain text.
#include "expr/print.hpp"

#include "base/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

namespace episolve {
namespace {

std::string text_within(const Syntax& syntax, bool parenthesised) {
    // A parameter may be called `not`; next to an operator it would be read as the keyword.
    parenthesised = parenthesised || (syntax.kind == Syntax::Kind::name && syntax.text == "not");
    return parenthesised ? "(" + to_text(syntax) + ")" : to_text(syntax);
}

std::string operands_text(const Syntax& syntax, std::string_view separator) {
    std::vector<std::string> parts(syntax.operands.size());
    std::ranges::transform(syntax.operands, parts.begin(),
                           [](const Syntax& operand) { return to_text(operand); });
    return join(parts, separator);
}

std::string chain_text(const Syntax& chain) {
    const Precedence level = precedence_of(chain);
    const Precedence first = precedence_of(chain.operands[0]);
    std::string text = text_within(
        chain.operands[0], first < level || (first == level && level == Precedence::comparison));
    for (std::size_t i = 1; i < chain.operands.size(); ++i) {
        const Operator op = chain.operators[i - 1];
        const std::string_view gap = op == Operator::multiply || op == Operator::divide ? "" : " ";
        text +=
            fmt::format("{0}{1}{0}{2}", gap, spelling_of(op),
                        text_within(chain.operands[i], precedence_of(chain.operands[i]) <= level));
    }
    return text;
}

/// Reads a graph back into syntax, until its allowance of nodes is spent.
class NodeReader {
public:
    NodeReader(const Graph& graph, std::span<const std::string> states,
               std::span<const std::string> parameters)
        : graph_(graph), states_(states), parameters_(parameters) {}

    Syntax read(NodeId node) {
        const std::span<const NodeId> x = graph_.operands(node);
        if (!x.empty() && allowance_-- <= 0) {
            return named("...");
        }
        switch (graph_.op(node)) {
        case Op::constant: return number(graph_.constant_value(node).value_or(0));
        case Op::time: return named("t");
        case Op::state: return indexed(states_, "y", graph_.index(node));
        case Op::parameter: return indexed(parameters_, "p", graph_.index(node));
        case Op::add: return binary(Operator::add, x);
        case Op::subtract: return binary(Operator::subtract, x);
        case Op::multiply: return binary(Operator::multiply, x);
        case Op::divide: return binary(Operator::divide, x);
        case Op::less: return binary(Operator::less, x);
        case Op::less_equal: return binary(Operator::less_equal, x);
        case Op::equal: return binary(Operator::equal, x);
        case Op::negate: return over(Syntax::Kind::negate, "", x);
        case Op::power: return over(Syntax::Kind::power, "", x);
        case Op::dot: return dot(x);
        case Op::select: return over(Syntax::Kind::call, "if", x);
        case Op::floor: return over(Syntax::Kind::call, "floor", x);
        default:
            constexpr const char* names[] = {"exp", "log", "sqrt", "sin", "cos", "tan", "tanh"};
            return over(Syntax::Kind::call,
                        names[static_cast<int>(graph_.op(node)) - static_cast<int>(Op::exp)], x);
        }
    }

private:
    static Syntax named(std::string name) {
        return {.kind = Syntax::Kind::name, .text = std::move(name)};
    }

    static Syntax indexed(std::span<const std::string> names, const char* stem, std::size_t index) {
        return named(index < names.size() ? names[index] : stem + std::to_string(index));
    }

    static Syntax number(double value) {
        if (value < 0) {
            return {.kind = Syntax::Kind::negate, .operands = {number(-value)}};
        }
        return {.number = value};
    }

    Syntax over(Syntax::Kind kind, const char* name, std::span<const NodeId> operands) {
        Syntax syntax{.kind = kind, .text = name};
        for (const NodeId operand : operands) {
            syntax.operands.push_back(read(operand));
        }
        return syntax;
    }

    Syntax binary(Operator op, std::span<const NodeId> operands) {
        Syntax chain = over(Syntax::Kind::chain, "", operands);
        chain.operators = {op};
        return chain;
    }

    Syntax dot(std::span<const NodeId> pairs) {
        Syntax sum{.kind = Syntax::Kind::chain};
        for (; !pairs.empty() && allowance_-- > 0; pairs = pairs.subspan(2)) {
            sum.operands.push_back(graph_.constant_value(pairs[0]) == 1.0
                                       ? read(pairs[1])
                                       : binary(Operator::multiply, pairs.first(2)));
        }
        if (!pairs.empty()) {
            sum.operands.push_back(named("..."));
        }
        sum.operators.assign(sum.operands.size() - 1, Operator::add);
        return sum.operators.empty() ? sum.operands[0] : sum;
    }

    const Graph& graph_;
    std::span<const std::string> states_;
    std::span<const std::string> parameters_;
    int allowance_ = 30;
};

} // namespace

std::string to_text(const Syntax& syntax) {
    const std::vector<Syntax>& x = syntax.operands;
    switch (syntax.kind) {
    case Syntax::Kind::number: return format_number(syntax.number);
    case Syntax::Kind::name: return syntax.text;
    case Syntax::Kind::element: return syntax.text + "[" + operands_text(syntax, ",") + "]";
    case Syntax::Kind::list: return "[" + operands_text(syntax, ", ") + "]";
    case Syntax::Kind::call: return syntax.text + "(" + operands_text(syntax, ", ") + ")";
    case Syntax::Kind::negate:
        return "-" + text_within(x[0], precedence_of(x[0]) <= Precedence::sign);
    case Syntax::Kind::logical_not:
        return "not " + text_within(x[0], precedence_of(x[0]) < Precedence::logical_not);
    case Syntax::Kind::power:
        return text_within(x[0], precedence_of(x[0]) <= Precedence::power) + "^" +
               text_within(x[1], precedence_of(x[1]) < Precedence::sign);
    default: return chain_text(syntax);
    }
}

std::string to_text(const Graph& graph, NodeId node, std::span<const std::string> state_names,
                    std::span<const std::string> parameter_names) {
    return to_text(NodeReader(graph, state_names, parameter_names).read(node));
}

} // namespace episolve
