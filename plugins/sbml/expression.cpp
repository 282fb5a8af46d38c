#include "expression.hpp"

#include "refusal.hpp"

#include <algorithm>

namespace episolve::sbml {
namespace {

/// Loosest first.
enum Binding {
    of_or,
    of_and,
    of_not,
    of_comparison,
    of_sum,
    of_product,
    of_sign,
    of_power,
    of_atom
};

constexpr std::pair<std::string_view, Binding> operator_bindings[] = {
    {"+", of_sum},         {"-", of_sum},         {"*", of_product},     {"/", of_product},
    {"^", of_power},       {"<", of_comparison},  {"<=", of_comparison}, {">", of_comparison},
    {">=", of_comparison}, {"==", of_comparison}, {"!=", of_comparison}, {"not", of_not},
    {"and", of_and},       {"or", of_or}};

} // namespace

/// A number has no text, and a name no operands.
struct Expression::Node {
    double number = 0;
    std::string text{};
    std::vector<Expression> operands{};
    std::size_t size = 1, depth = 1;
};

Expression::Expression(double number) : node_(std::make_shared<const Node>(Node{number})) {}

Expression::Expression(std::string head, std::vector<Expression> operands) {
    Node node{0, std::move(head), std::move(operands)};
    for (const Expression& operand : node.operands) {
        node.size += operand.size();
        node.depth = std::max(node.depth, operand.node_->depth + 1);
    }
    check_limit(node.size, most_operations, "operations, with each function written out");
    check_limit(node.depth, deepest_expression,
                "levels in a formula, with each function written out");
    node_ = std::make_shared<const Node>(std::move(node));
}

Expression Expression::named(std::string name) { return {std::move(name), {}}; }

std::optional<double> Expression::number() const {
    return node_->text.empty() ? std::optional(node_->number) : std::nullopt;
}

const std::string* Expression::name() const {
    return !node_->text.empty() && operands().empty() ? &node_->text : nullptr;
}

bool Expression::is(std::string_view head) const {
    return !operands().empty() && node_->text == head;
}

bool Expression::is_condition() const {
    return binding() <= of_comparison ||
           (is("if") && operands()[1].is_condition() && operands()[2].is_condition());
}

const std::vector<Expression>& Expression::operands() const { return node_->operands; }
std::size_t Expression::size() const { return node_->size; }

Expression
Expression::with_operands(const std::function<Expression(const Expression&)>& change) const {
    std::vector<Expression> changed;
    changed.reserve(operands().size());
    bool is_same = true;
    for (const Expression& operand : operands()) {
        changed.push_back(change(operand));
        is_same = is_same && changed.back().node_ == operand.node_;
    }
    return is_same ? *this : Expression(node_->text, std::move(changed));
}

void Expression::visit(const std::function<void(const Expression&)>& visitor) const {
    visitor(*this);
    for (const Expression& operand : operands()) {
        operand.visit(visitor);
    }
}

int Expression::binding() const {
    if (operands().empty()) {
        return std::signbit(node_->number) ? of_sign : of_atom;
    }
    if (is("-") && operands().size() == 1) {
        return of_sign;
    }
    for (const auto& [head, strength] : operator_bindings) {
        if (node_->text == head) {
            return strength;
        }
    }
    return of_atom;
}

/// In parentheses if it binds less tightly than `weakest`.
void Expression::print(std::string& text, int weakest) const {
    const int own = binding();
    const std::string& head = node_->text;
    // An id may be spelt as a keyword is.
    const bool is_enclosed = own < weakest || (operands().empty() && head == "not");
    text += is_enclosed ? "(" : "";
    if (operands().empty()) {
        text += head.empty() ? Formula(node_->number).text() : head;
    } else if (own == of_atom) {
        for (std::size_t k = 0; k < operands().size(); ++k) {
            text += k == 0 ? head + "(" : ", ";
            operands()[k].print(text, of_or);
        }
        text += ')';
    } else if (operands().size() == 1) {
        text += own == of_not ? "not " : "-";
        operands()[0].print(text, of_power);
    } else {
        const bool groups_from_left = own != of_power && own != of_comparison;
        operands()[0].print(text, groups_from_left ? own : own + 1);
        for (const Expression& operand : std::span(operands()).subspan(1)) {
            text += own >= of_product ? head : " " + head + " ";
            operand.print(text, operand.binding() == of_sign ? of_atom : own + 1);
        }
    }
    text += is_enclosed ? ")" : "";
}

Formula Expression::formula() const {
    std::string text;
    print(text, of_or);
    return Formula::from_text(std::move(text));
}

Expression operator+(const Expression& a, const Expression& b) {
    return a.number() == 0.0 ? b : b.number() == 0.0 ? a : Expression("+", {a, b});
}

Expression operator-(const Expression& a, const Expression& b) {
    return b.number() == 0.0 ? a : a.number() == 0.0 ? -b : Expression("-", {a, b});
}

Expression operator-(const Expression& a) {
    const std::optional<double> number = a.number();
    return number ? Expression(0 - *number) : Expression("-", {a});
}

Expression operator*(const Expression& a, const Expression& b) {
    if (a.number() == 0.0 || b.number() == 1.0) {
        return a;
    }
    return b.number() == 0.0 || a.number() == 1.0 ? b : Expression("*", {a, b});
}

Expression operator/(const Expression& a, const Expression& b) {
    return b.number() == 1.0 ? a : Expression("/", {a, b});
}

Expression chained(const char* head, std::vector<Expression> operands, const Expression& none) {
    return operands.empty()       ? none
           : operands.size() == 1 ? operands[0]
                                  : Expression(head, std::move(operands));
}

Expression as_condition(const Expression& value) {
    return value.is_condition() ? value : Expression("!=", {value, 0});
}

Expression piecewise(std::span<const Piece> pieces, const Expression& otherwise) {
    constexpr std::size_t most_in_a_row = 16;
    if (pieces.empty()) {
        return otherwise;
    }
    if (pieces.size() <= most_in_a_row) {
        return {"if",
                {pieces[0].condition, pieces[0].value, piecewise(pieces.subspan(1), otherwise)}};
    }
    // Halved, so that a long table does not nest deeply.
    const std::span<const Piece> first = pieces.first(pieces.size() / 2);
    std::vector<Expression> conditions(first.size());
    std::ranges::transform(first, conditions.begin(), &Piece::condition);
    return {"if",
            {{"or", std::move(conditions)},
             piecewise(first.first(first.size() - 1), first.back().value),
             piecewise(pieces.subspan(first.size()), otherwise)}};
}

} // namespace episolve::sbml
