#include "expr/builtins.hpp"

#include "base/text.hpp"
#include "expr/exponentials.hpp"
#include "expr/functions.hpp"
#include "expr/letters.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>
#include <utility>
#include <vector>

namespace episolve {
namespace {

constexpr std::pair<std::string_view, std::string_view> cures_for_functions[] = {
    {"ln", "log(x) is the natural logarithm"},
    {"pow", "write x^y"},
    {"ifelse", "write if(condition, a, b)"},
    {"ceiling", "write ceil(x)"},
    {"plogis", "write sigmoid(x)"},
    {"expit", "write sigmoid(x)"},
    {"heaviside", "a comparison such as (t >= 10) is worth 1 or 0"}};

/// How many arguments a function takes.
struct Arity {
    std::size_t least = 1;
    std::size_t most = 1;
    std::string_view in_words = "1 argument";
};

constexpr std::size_t any_number = std::numeric_limits<std::size_t>::max();

/// Those beside the functions of one number.
constexpr std::pair<std::string_view, Arity> other_functions[] = {
    {"min", {2, any_number, "2 or more arguments"}},
    {"max", {2, any_number, "2 or more arguments"}},
    {"if", {3, 3, "3 arguments, as in if(condition, a, b)"}},
    {"mod", {2, 2, "2 arguments, as in mod(t, 365)"}},
    {"sum", {1, any_number, "a value, and then any dimensions"}},
    {"delay", {2, 2, "2 arguments, as in delay(I, tau)"}},
    {"transpose", {}},
    {"concentration", {}},
    {"at_trigger", {}},
    {"increase", {}}};

/// The functions that can be called even where the user has declared their name. A call of any
/// other is then more likely a product without its sign, as gamma(I + R) is.
constexpr std::string_view reserved_calls[] = {
    "exp", "log", "sqrt", "sin", "cos", "tan",           "tanh",       "abs",
    "min", "max", "if",   "sum", "mod", "concentration", "at_trigger", "delay"};

std::vector<std::string> function_names() {
    std::vector<std::string> names;
    for (const ElementaryFunction& function : elementary_functions()) {
        names.emplace_back(function.name);
    }
    for (const auto& function : other_functions) {
        names.emplace_back(function.first);
    }
    return names;
}

const ElementaryFunction* elementary_function(std::string_view name) {
    const std::span<const ElementaryFunction> all = elementary_functions();
    const auto found = std::ranges::find(all, name, &ElementaryFunction::name);
    return found == all.end() ? nullptr : &*found;
}

std::optional<Arity> arity_of(std::string_view name) {
    for (const auto& [other, arity] : other_functions) {
        if (name == other) {
            return arity;
        }
    }
    return elementary_function(name) != nullptr ? std::optional(Arity{}) : std::nullopt;
}

bool reads_time(const Syntax& syntax) {
    return syntax.kind == Syntax::Kind::name ? syntax.text == "t"
                                             : std::ranges::any_of(syntax.operands, reads_time);
}

std::string unknown_function(const Syntax& call, bool is_declared) {
    if (is_declared && call.operands.size() == 1 && !call.operands[0].operands.empty() &&
        reads_time(call.operands[0])) {
        return fmt::format("'{0}' is not a function; a product needs '*', as in {0}*(...), and "
                           "the past of what changes is {0}(t - tau), with a constant tau",
                           shortened(call.text));
    }
    if (is_declared) {
        const bool of_time = call.operands.size() == 1 && call.operands[0].text == "t";
        return fmt::format(fmt::runtime(of_time ? "'{0}' is not a function; write {0} without (t)"
                                                : "'{0}' is not a function; a product needs '*', "
                                                  "as in {0}*(...)"),
                           shortened(call.text));
    }
    const std::string start = fmt::format("unknown function '{}'", shortened(call.text));
    for (const auto& [name, cure] : cures_for_functions) {
        if (name == call.text) {
            return fmt::format("{}; {}", start, cure);
        }
    }
    return start + suggestion_or_list(call.text, function_names(), "the functions are");
}

/// 1 where the node is not zero.
NodeId make_truth(Graph& graph, NodeId node) {
    if (is_comparison(graph.op(node))) {
        return node;
    }
    const NodeId one = graph.constant(1);
    return graph.select(node, one, graph.constant(0));
}

} // namespace

bool is_branch(const Syntax& syntax, std::size_t position) {
    return syntax.kind == Syntax::Kind::call && syntax.text == "if" && position > 0;
}

bool is_shifted_time(const Syntax& call) {
    if (call.kind != Syntax::Kind::call || call.operands.size() != 1 ||
        precedence_of(call.operands[0]) != Precedence::sum) {
        return false;
    }
    const Syntax& first = call.operands[0].operands[0];
    return first.kind == Syntax::Kind::name && first.text == "t";
}

bool is_comparison(Op op) { return op == Op::less || op == Op::less_equal || op == Op::equal; }

std::optional<double> builtin_constant(std::string_view name) {
    return name == "pi" || name == "π" ? std::optional(std::numbers::pi) : std::nullopt;
}

bool calls_builtin(std::string_view name, bool is_declared) {
    return is_declared ? std::ranges::find(reserved_calls, name) != std::end(reserved_calls)
                       : arity_of(name).has_value();
}

void check_call(const Written& written, const Syntax& call, bool is_declared) {
    const std::optional<Arity> arity = arity_of(call.text);
    if (!arity || !calls_builtin(call.text, is_declared)) {
        throw InputError(place_within(written, call.begin), unknown_function(call, is_declared));
    }
    const std::size_t given = call.operands.size();
    if (given >= arity->least && given <= arity->most) {
        return;
    }
    const bool split_number =
        given > arity->most && call.operands[1].begin == call.operands[0].end + 1;
    throw InputError(place_within(written, call.begin),
                     fmt::format("'{}' takes {}, not {}{}", call.text, arity->in_words, given,
                                 split_number ? "; write a decimal comma as a point" : ""));
}

std::string undefined_name(std::string_view name, std::span<const std::string> known) {
    const std::string start = fmt::format("undefined name '{}'", shortened(name));
    const auto is_known = [&](std::string_view part) {
        return std::ranges::find(known, part) != known.end();
    };
    for (const std::string& other : known) {
        if (greek_letter(name) != nullptr && greek_letter(name) == greek_letter(other)) {
            return fmt::format("{}; did you mean '{}'?", start, other);
        }
        if (name.starts_with(other) && name.size() <= 64 && is_known(name.substr(other.size()))) {
            return fmt::format("{}; did you mean '{}*{}'?", start, other,
                               name.substr(other.size()));
        }
    }
    // `gamma` is far more often a rate that was not declared.
    if (arity_of(name) && name != "gamma") {
        return fmt::format("{}; the function is written {}(...)", start, name);
    }
    if (name == "e" && suggestion(name, known).empty()) {
        return start + "; write exp(x) for e^x";
    }
    return start + suggestion_or_list(name, known, "the names are");
}

void check_finite(const Graph& graph, NodeId node, const Written& written, const Syntax& part) {
    if (!std::isfinite(graph.constant_value(node).value_or(0))) {
        const Written fault = written_part(written, part);
        throw InputError(fault.place,
                         fmt::format("'{}' is not a finite number", shortened(fault.text)));
    }
}

NodeId make_call(Graph& graph, std::string_view name, std::span<const NodeId> arguments) {
    NodeId x = arguments[0];
    if (const ElementaryFunction* function = elementary_function(name)) {
        const std::optional<double> number = graph.constant_value(x);
        return number && function->value != nullptr ? graph.constant(function->value(*number))
                                                    : function->make({graph, x}).node();
    }
    if (name == "if") {
        return graph.select(x, arguments[1], arguments[2]);
    }
    if (name == "mod") {
        const Scalar dividend(graph, x);
        const Scalar divisor(graph, arguments[1]);
        return (dividend - divisor * (dividend / divisor).apply(Op::floor)).node();
    }
    for (const NodeId y : arguments.subspan(1)) {
        const NodeId less = graph.make(Op::less, x, y);
        x = name == "min" ? graph.select(less, x, y) : graph.select(less, y, x);
    }
    return x;
}

NodeId make_binary(Graph& graph, Operator op, NodeId a, NodeId b) {
    switch (op) {
    case Operator::logical_or: {
        const NodeId otherwise = make_truth(graph, b);
        return graph.select(a, graph.constant(1), otherwise);
    }
    case Operator::logical_and: {
        const NodeId then = make_truth(graph, b);
        return graph.select(a, then, graph.constant(0));
    }
    case Operator::less: return graph.make(Op::less, a, b);
    case Operator::less_equal: return graph.make(Op::less_equal, a, b);
    case Operator::greater: return graph.make(Op::less, b, a);
    case Operator::greater_equal: return graph.make(Op::less_equal, b, a);
    case Operator::equal: return graph.make(Op::equal, a, b);
    case Operator::not_equal: return make_not(graph, graph.make(Op::equal, a, b));
    case Operator::add: return graph.make(Op::add, a, b);
    case Operator::subtract: return graph.make(Op::subtract, a, b);
    case Operator::divide: return stable_quotient({graph, a}, {graph, b}).node();
    default: return graph.make(Op::multiply, a, b);
    }
}

NodeId make_not(Graph& graph, NodeId condition) {
    const NodeId zero = graph.constant(0);
    return graph.select(condition, zero, graph.constant(1));
}

} // namespace episolve
