// Expressions in episolve's names, as trees that can still be rewritten.
#pragma once

#include <episolve/formula.hpp>

#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace episolve::sbml {

/// Cheap to copy. Making one that is past the limits throws Refusal.
class Expression {
public:
    /// Implicit, so that numbers mix with names. It need not be finite.
    Expression(double number = 0);
    /// `head` is an operator or a function as the model language spells it. "-" may have one
    /// operand, and "+", "*", "and" and "or" two or more.
    Expression(std::string head, std::vector<Expression> operands);
    static Expression named(std::string name);
    static Expression time() { return named("t"); }

    [[nodiscard]] std::optional<double> number() const;
    /// Null unless it is just a name. Time is "t".
    [[nodiscard]] const std::string* name() const;
    [[nodiscard]] bool is(std::string_view head) const;
    [[nodiscard]] bool is_time() const { return name() != nullptr && *name() == "t"; }
    /// Whether it is worth 1 or 0 by its form.
    [[nodiscard]] bool is_condition() const;
    [[nodiscard]] const std::vector<Expression>& operands() const;
    const Expression& operator[](std::size_t position) const { return operands()[position]; }
    /// Its nodes, as a tree.
    [[nodiscard]] std::size_t size() const;

    /// The same operation, on what `change` makes of each operand.
    [[nodiscard]] Expression
    with_operands(const std::function<Expression(const Expression&)>& change) const;
    /// Visits itself and every part.
    void visit(const std::function<void(const Expression&)>& visitor) const;
    /// Every number must be finite.
    [[nodiscard]] Formula formula() const;

    // These drop terms of 0 and factors of 1.
    friend Expression operator+(const Expression& a, const Expression& b);
    friend Expression operator-(const Expression& a, const Expression& b);
    friend Expression operator-(const Expression& a);
    friend Expression operator*(const Expression& a, const Expression& b);
    friend Expression operator/(const Expression& a, const Expression& b);

private:
    struct Node;
    [[nodiscard]] int binding() const;
    void print(std::string& text, int weakest) const;

    std::shared_ptr<const Node> node_;
};

/// Of any number of operands; `none` if there are none.
Expression chained(const char* head, std::vector<Expression> operands, const Expression& none);
Expression as_condition(const Expression& value);

struct Piece {
    Expression condition, value;
};
/// The value of the first piece whose condition holds.
Expression piecewise(std::span<const Piece> pieces, const Expression& otherwise);

} // namespace episolve::sbml
