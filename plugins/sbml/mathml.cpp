#include "mathml.hpp"

#include "refusal.hpp"

#include <sbml/math/ASTNode.h>

#include <algorithm>
#include <charconv>
#include <limits>
#include <numbers>

namespace episolve::sbml {
namespace {

using Operands = std::vector<Expression>;

/// The value that SBML Level 3 fixes.
constexpr double avogadro = 6.02214179e23;

struct UnaryFunction {
    enum Form { plain, reciprocal, of_reciprocal };
    ASTNodeType_t type;
    const char* name;
    Form form = plain;
};

constexpr UnaryFunction unary_functions[] = {
    {AST_FUNCTION_ABS, "abs"},
    {AST_FUNCTION_EXP, "exp"},
    {AST_FUNCTION_LN, "log"},
    {AST_FUNCTION_FLOOR, "floor"},
    {AST_FUNCTION_CEILING, "ceil"},
    {AST_FUNCTION_FACTORIAL, "factorial"},
    {AST_FUNCTION_SIN, "sin"},
    {AST_FUNCTION_COS, "cos"},
    {AST_FUNCTION_TAN, "tan"},
    {AST_FUNCTION_SINH, "sinh"},
    {AST_FUNCTION_COSH, "cosh"},
    {AST_FUNCTION_TANH, "tanh"},
    {AST_FUNCTION_ARCSIN, "asin"},
    {AST_FUNCTION_ARCCOS, "acos"},
    {AST_FUNCTION_ARCTAN, "atan"},
    {AST_FUNCTION_ARCSINH, "asinh"},
    {AST_FUNCTION_ARCCOSH, "acosh"},
    {AST_FUNCTION_ARCTANH, "atanh"},
    {AST_FUNCTION_CSC, "sin", UnaryFunction::reciprocal},
    {AST_FUNCTION_SEC, "cos", UnaryFunction::reciprocal},
    {AST_FUNCTION_COT, "tan", UnaryFunction::reciprocal},
    {AST_FUNCTION_CSCH, "sinh", UnaryFunction::reciprocal},
    {AST_FUNCTION_SECH, "cosh", UnaryFunction::reciprocal},
    {AST_FUNCTION_COTH, "tanh", UnaryFunction::reciprocal},
    {AST_FUNCTION_ARCCSC, "asin", UnaryFunction::of_reciprocal},
    {AST_FUNCTION_ARCSEC, "acos", UnaryFunction::of_reciprocal},
    {AST_FUNCTION_ARCCOT, "atan"},
    {AST_FUNCTION_ARCCSCH, "asinh", UnaryFunction::of_reciprocal},
    {AST_FUNCTION_ARCSECH, "acosh", UnaryFunction::of_reciprocal},
    {AST_FUNCTION_ARCCOTH, "atanh", UnaryFunction::of_reciprocal},
    {AST_LOGICAL_NOT, "not"},
    {AST_FUNCTION_RATE_OF, "rateOf"}};

constexpr std::pair<ASTNodeType_t, const char*> relations[] = {
    {AST_RELATIONAL_EQ, "=="},  {AST_RELATIONAL_NEQ, "!="}, {AST_RELATIONAL_LT, "<"},
    {AST_RELATIONAL_LEQ, "<="}, {AST_RELATIONAL_GT, ">"},   {AST_RELATIONAL_GEQ, ">="}};

std::string name_in(const ASTNode& node) {
    const char* name = node.getName() != nullptr ? node.getName() : node.getOperatorName();
    return name != nullptr ? name : "";
}

void require_operands(const std::string& name, const Operands& x, std::size_t least,
                      std::size_t most) {
    if (x.size() < least || x.size() > most) {
        throw Refusal(0, in_quotes(name) + " cannot take " + std::to_string(x.size()) +
                             (x.size() == 1 ? " argument" : " arguments"));
    }
}

/// libSBML multiplies by a power of ten, which rounds twice.
double scientific_number(const ASTNode& node) {
    std::array<char, 400> digits{};
    char* end = std::to_chars(digits.data(), digits.data() + 350, node.getMantissa(),
                              std::chars_format::fixed)
                    .ptr;
    *end++ = 'e';
    end = std::to_chars(end, digits.data() + digits.size(), node.getExponent()).ptr;
    double number = node.getReal();
    std::from_chars(digits.data(), end, number);
    return number;
}

/// Towards zero.
Expression whole_quotient(const Operands& x) {
    const Expression ratio = x[0] / x[1];
    return {"if",
            {{"<", {ratio, 0}}, -Expression("floor", {-ratio}), Expression("floor", {ratio})}};
}

Expression exclusive_or(const Operands& x) {
    Expression odd = x.empty() ? 0 : as_condition(x[0]);
    for (std::size_t k = 1; k < x.size(); ++k) {
        odd = {"if", {odd, Expression("not", {x[k]}), as_condition(x[k])}};
    }
    return odd;
}

Expression pieces_of(const Operands& x) {
    std::vector<Piece> pieces;
    for (std::size_t k = 0; k + 1 < x.size(); k += 2) {
        pieces.push_back({x[k + 1], x[k]});
    }
    return piecewise(pieces,
                     x.size() % 2 == 1 ? x.back() : std::numeric_limits<double>::quiet_NaN());
}

Expression root_of(const Operands& x) {
    if (x.size() == 1 || x[0].number() == 2.0) {
        return {"sqrt", {x.back()}};
    }
    return {"^", {x[1], 1 / x[0]}};
}

Expression logarithm_of(const Operands& x) {
    if (x.size() == 1 || x[0].number() == 10.0) {
        return {"log10", {x.back()}};
    }
    return Expression("log", {x[1]}) / Expression("log", {x[0]});
}

/// Those that take any number of operands.
std::optional<Expression> of_many(const ASTNode& node, const Operands& x) {
    for (const auto& [type, sign] : relations) {
        if (node.getType() == type) {
            Operands links;
            for (std::size_t k = 1; k < x.size(); ++k) {
                links.push_back({sign, {x[k - 1], x[k]}});
            }
            return chained("and", std::move(links), 1);
        }
    }
    switch (node.getType()) {
    case AST_PLUS: return chained("+", x, 0);
    case AST_TIMES: return chained("*", x, 1);
    case AST_LOGICAL_AND: return x.size() == 1 ? as_condition(x[0]) : chained("and", x, 1);
    case AST_LOGICAL_OR: return x.size() == 1 ? as_condition(x[0]) : chained("or", x, 0);
    case AST_LOGICAL_XOR: return exclusive_or(x);
    case AST_FUNCTION_PIECEWISE: return pieces_of(x);
    case AST_FUNCTION_MIN:
    case AST_FUNCTION_MAX:
        require_operands(name_in(node), x, 1, most_operations);
        return chained(node.getType() == AST_FUNCTION_MIN ? "min" : "max", x, 0);
    default: return std::nullopt;
    }
}

Expression of_one_or_two(const ASTNode& node, const Operands& x) {
    const ASTNodeType_t type = node.getType();
    const auto* unary = std::ranges::find(unary_functions, type, &UnaryFunction::type);
    if (unary != std::end(unary_functions)) {
        require_operands(name_in(node), x, 1, 1);
        if (type == AST_FUNCTION_ARCCOT) {
            // This is atan(1/x), but has a value at 0 too.
            constexpr double right_angle = std::numbers::pi / 2;
            return Expression("if", {{"<", {x[0], 0}}, -right_angle, right_angle}) -
                   Expression("atan", x);
        }
        const Expression value(unary->name,
                               {unary->form == UnaryFunction::of_reciprocal ? 1 / x[0] : x[0]});
        return unary->form == UnaryFunction::reciprocal ? 1 / value : value;
    }
    const bool may_be_unary =
        type == AST_MINUS || type == AST_FUNCTION_ROOT || type == AST_FUNCTION_LOG;
    require_operands(name_in(node), x, may_be_unary ? 1 : 2, 2);
    switch (type) {
    case AST_MINUS: return x.size() == 1 ? -x[0] : x[0] - x[1];
    case AST_DIVIDE: return x[0] / x[1];
    case AST_POWER:
    case AST_FUNCTION_POWER:
        return x[0].number() == std::numbers::e ? Expression("exp", {x[1]}) : Expression("^", x);
    case AST_FUNCTION_ROOT: return root_of(x);
    case AST_FUNCTION_LOG: return logarithm_of(x);
    case AST_FUNCTION_QUOTIENT: return whole_quotient(x);
    case AST_FUNCTION_REM: return x[0] - x[1] * whole_quotient(x);
    case AST_FUNCTION_DELAY: return {"delay", x};
    case AST_LOGICAL_IMPLIES: return {"or", {Expression("not", {x[0]}), x[1]}};
    default: throw Refusal(0, "the function " + in_quotes(name_in(node)) + " is not supported");
    }
}

/// libSBML makes a long sum or product into a deep tree of pairs, which is undone here.
std::vector<const ASTNode*> children_of(const ASTNode& node) {
    std::vector<const ASTNode*> children;
    const bool is_chain = node.getType() == AST_PLUS || node.getType() == AST_TIMES;
    for (const ASTNode* link = &node; link != nullptr;) {
        const ASTNode* first = link->getChild(0);
        const bool goes_on = is_chain && first != nullptr && first->getType() == node.getType() &&
                             first->getNumChildren() > 0;
        for (unsigned k = link->getNumChildren(); k > (goes_on ? 1U : 0U); --k) {
            children.push_back(link->getChild(k - 1));
        }
        link = goes_on ? first : nullptr;
    }
    std::ranges::reverse(children);
    return children;
}

} // namespace

MathReader::MathReader(const ::Model& model, const Meanings& globals)
    : globals_(globals), pi_(Expression::named("pi")) {
    for (unsigned k = 0; k < model.getNumFunctionDefinitions(); ++k) {
        const FunctionDefinition* function = model.getFunctionDefinition(k);
        if (!functions_.emplace(function->getId(), function).second) {
            throw Refusal(function->getLine(),
                          "the function " + in_quotes(function->getId()) + " is defined twice");
        }
    }
    if (globals.contains("pi")) {
        pi_ = std::numbers::pi;
    }
}

Expression MathReader::read(const ASTNode& math, const Meanings& locals) {
    Expression whole = part(math, locals);
    check_limit(operations_ += whole.size(), 2 * most_operations,
                "operations, with each function written out");
    return whole;
}

Expression MathReader::part(const ASTNode& node, const Meanings& locals) {
    check_limit(++operations_, 2 * most_operations, "operations, with each function written out");
    switch (node.getType()) {
    case AST_INTEGER: return static_cast<double>(node.getInteger());
    case AST_REAL: return node.getReal();
    case AST_REAL_E: return scientific_number(node);
    case AST_RATIONAL: return node.getReal();
    case AST_NAME: return meaning(name_in(node), locals);
    case AST_NAME_TIME: return Expression::time();
    case AST_NAME_AVOGADRO: return avogadro;
    case AST_CONSTANT_E: return std::numbers::e;
    case AST_CONSTANT_PI: return pi_;
    case AST_CONSTANT_TRUE: return 1;
    case AST_CONSTANT_FALSE: return 0;
    default: break;
    }
    if (++depth_ > deepest_expression) {
        throw Refusal(0, "a function calls itself, or a formula is past the limit of " +
                             std::to_string(deepest_expression) + " levels");
    }
    Expression value = operation(node, locals);
    --depth_;
    return value;
}

Expression MathReader::operation(const ASTNode& node, const Meanings& locals) {
    Operands x;
    for (const ASTNode* child : children_of(node)) {
        x.push_back(part(*child, locals));
    }
    if (node.getType() == AST_FUNCTION) {
        return call(name_in(node), std::move(x));
    }
    const std::optional<Expression> value = of_many(node, x);
    return value ? *value : of_one_or_two(node, x);
}

Expression MathReader::meaning(const std::string& id, const Meanings& locals) const {
    for (const Meanings* scope : {&locals, &globals_}) {
        if (const auto found = scope->find(id); found != scope->end()) {
            return found->second;
        }
    }
    throw Refusal(0, "this formula uses " + in_quotes(id) + ", which the model does not define");
}

Expression MathReader::call(const std::string& id, Operands arguments) {
    const auto found = functions_.find(id);
    const ASTNode* body = found == functions_.end() ? nullptr : found->second->getBody();
    if (body == nullptr) {
        throw Refusal(0,
                      "this formula calls " + in_quotes(id) + ", which the model does not define");
    }
    const unsigned count = found->second->getNumArguments();
    require_operands(id, arguments, count, count);
    // How files had rateOf before Level 3 Version 2.
    if (id.starts_with("rateOf") && count == 1 && body->isNaN()) {
        return {"rateOf", std::move(arguments)};
    }
    Meanings bound;
    for (unsigned k = 0; k < count; ++k) {
        bound[name_in(*found->second->getArgument(k))] = arguments[k];
    }
    return part(*body, bound);
}

} // namespace episolve::sbml
