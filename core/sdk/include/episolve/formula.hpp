// Expressions in a model's names. Operators and functions on them write the text that a model file
// would hold, and the host parses it.
#pragma once

#include <array>
#include <charconv>
#include <cmath>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

namespace episolve {

class Formula {
public:
    /// Implicit, so that numbers mix with names. Throws if the number is not finite.
    Formula(double number) : binding_(std::signbit(number) ? product : atom) {
        if (!std::isfinite(number)) {
            throw std::invalid_argument("a number in the model is not finite");
        }
        std::array<char, 32> digits{};
        text_.assign(digits.data(),
                     std::to_chars(digits.data(), digits.data() + digits.size(), number).ptr);
    }

    /// An expression as a model file spells it: `Formula::from_text("1/7")`.
    static Formula from_text(std::string text) { return {std::move(text), unknown}; }
    [[nodiscard]] const std::string& text() const { return text_; }

    friend Formula operator+(const Formula& a, const Formula& b) { return join(a, " + ", b, term); }
    friend Formula operator-(const Formula& a, const Formula& b) { return join(a, " - ", b, term); }
    friend Formula operator*(const Formula& a, const Formula& b) {
        return join(a, "*", b, product);
    }
    friend Formula operator/(const Formula& a, const Formula& b) {
        return join(a, "/", b, product);
    }
    friend Formula operator-(const Formula& a) { return {"-" + a.above(product), product}; }
    friend Formula pow(const Formula& base, const Formula& exponent) {
        return {base.above(power) + "^" + exponent.above(power), power};
    }

    // Conditions are worth 1 or 0. The host restarts the method wherever one switches.
    friend Formula operator<(const Formula& a, const Formula& b) { return compare(a, " < ", b); }
    friend Formula operator<=(const Formula& a, const Formula& b) { return compare(a, " <= ", b); }
    friend Formula operator>(const Formula& a, const Formula& b) { return compare(a, " > ", b); }
    friend Formula operator>=(const Formula& a, const Formula& b) { return compare(a, " >= ", b); }
    friend Formula operator==(const Formula& a, const Formula& b) { return compare(a, " == ", b); }
    friend Formula operator!=(const Formula& a, const Formula& b) { return compare(a, " != ", b); }
    friend Formula operator&&(const Formula& a, const Formula& b) {
        return join(a, " and ", b, conjunction);
    }
    friend Formula operator||(const Formula& a, const Formula& b) {
        return join(a, " or ", b, disjunction);
    }
    friend Formula operator!(const Formula& a) { return {"not " + a.above(power), negation}; }
    friend Formula if_else(const Formula& condition, const Formula& a, const Formula& b) {
        return call("if", {condition, a, b});
    }

    friend Formula exp(const Formula& a) { return call("exp", {a}); }
    friend Formula log(const Formula& a) { return call("log", {a}); }
    friend Formula sqrt(const Formula& a) { return call("sqrt", {a}); }
    friend Formula sin(const Formula& a) { return call("sin", {a}); }
    friend Formula cos(const Formula& a) { return call("cos", {a}); }
    friend Formula tan(const Formula& a) { return call("tan", {a}); }
    friend Formula tanh(const Formula& a) { return call("tanh", {a}); }
    friend Formula abs(const Formula& a) { return call("abs", {a}); }
    friend Formula min(const Formula& a, const Formula& b) { return call("min", {a, b}); }
    friend Formula max(const Formula& a, const Formula& b) { return call("max", {a, b}); }

    // These are templates so that a plugin's own function of the same name is preferred.
    template <class = void> friend Formula floor(const Formula& a) { return call("floor", {a}); }
    template <class = void> friend Formula ceil(const Formula& a) { return call("ceil", {a}); }
    template <class = void> friend Formula round(const Formula& a) { return call("round", {a}); }
    template <class = void> friend Formula sign(const Formula& a) { return call("sign", {a}); }
    template <class = void> friend Formula sigmoid(const Formula& a) {
        return call("sigmoid", {a});
    }
    template <class = void> friend Formula softplus(const Formula& a) {
        return call("softplus", {a});
    }
    template <class = void> friend Formula logit(const Formula& a) { return call("logit", {a}); }
    template <class = void> friend Formula log10(const Formula& a) { return call("log10", {a}); }
    template <class = void> friend Formula log2(const Formula& a) { return call("log2", {a}); }
    template <class = void> friend Formula log1p(const Formula& a) { return call("log1p", {a}); }
    template <class = void> friend Formula expm1(const Formula& a) { return call("expm1", {a}); }
    template <class = void> friend Formula erf(const Formula& a) { return call("erf", {a}); }
    template <class = void> friend Formula erfc(const Formula& a) { return call("erfc", {a}); }
    template <class = void> friend Formula sinh(const Formula& a) { return call("sinh", {a}); }
    template <class = void> friend Formula cosh(const Formula& a) { return call("cosh", {a}); }
    template <class = void> friend Formula asin(const Formula& a) { return call("asin", {a}); }
    template <class = void> friend Formula acos(const Formula& a) { return call("acos", {a}); }
    template <class = void> friend Formula atan(const Formula& a) { return call("atan", {a}); }
    template <class = void> friend Formula asinh(const Formula& a) { return call("asinh", {a}); }
    template <class = void> friend Formula acosh(const Formula& a) { return call("acosh", {a}); }
    template <class = void> friend Formula atanh(const Formula& a) { return call("atanh", {a}); }
    template <class = void> friend Formula factorial(const Formula& a) {
        return call("factorial", {a});
    }
    template <class = void> friend Formula tgamma(const Formula& a) { return factorial(a - 1); }
    template <class = void> friend Formula mod(const Formula& a, const Formula& b) {
        return call("mod", {a, b});
    }
    /// The growth since the row before, for an output.
    template <class = void> friend Formula increase(const Formula& a) {
        return call("increase", {a});
    }

    /// As it was a constant time ago.
    template <class = void> friend Formula delay(const Formula& a, const Formula& length) {
        return call("delay", {a, length});
    }
    /// In an event's values: as it was when the event was triggered.
    template <class = void> friend Formula at_trigger(const Formula& a) {
        return call("at_trigger", {a});
    }
    /// Of a name that has a `volume`.
    template <class = void> friend Formula concentration(const Formula& a) {
        return call("concentration", {a});
    }

    /// Adds over the groups, or over one dimension.
    friend Formula sum(const Formula& a) { return call("sum", {a}); }
    friend Formula sum(const Formula& a, const std::string& dimension) {
        return call("sum", {a, from_text(dimension)});
    }
    template <class = void> friend Formula transpose(const Formula& a) {
        return call("transpose", {a});
    }
    /// The matrix product, which a model file writes `a @ b`.
    friend Formula matmul(const Formula& a, const Formula& b) {
        return {"(" + a.above(power) + " @ " + b.above(power) + ")", atom};
    }
    friend Formula list(const std::vector<Formula>& items);

protected:
    /// How tightly the outermost operator binds.
    enum Binding {
        unknown,
        disjunction,
        conjunction,
        negation,
        comparison,
        term,
        product,
        power,
        atom
    };

    Formula(std::string text, Binding binding) : text_(std::move(text)), binding_(binding) {}

private:
    /// The text, in parentheses unless it binds more tightly than `binding`.
    [[nodiscard]] std::string above(Binding binding) const {
        return binding_ > binding ? text_ : "(" + text_ + ")";
    }

    /// Associates to the left as C++ does, so the order of rounding is the author's.
    static Formula join(const Formula& a, const char* sign, const Formula& b, Binding binding) {
        return {(a.binding_ == binding ? a.text_ : a.above(binding)) + sign + b.above(binding),
                binding};
    }

    static Formula compare(const Formula& a, const char* sign, const Formula& b) {
        return {a.above(comparison) + sign + b.above(comparison), comparison};
    }

    static std::string with_commas(const std::vector<Formula>& items) {
        std::string text;
        for (const Formula& item : items) {
            text += text.empty() ? "" : ", ";
            text += item.text_;
        }
        return text;
    }

    static Formula call(const std::string& name, const std::vector<Formula>& arguments) {
        return {name + "(" + with_commas(arguments) + ")", atom};
    }

    std::string text_;
    Binding binding_;
};

/// A value a group, or an event's times.
inline Formula list(const std::vector<Formula>& items) {
    return {"[" + Formula::with_commas(items) + "]", Formula::atom};
}

/// Row by row. It serves as a parameter's whole value.
inline Formula matrix(const std::vector<std::vector<Formula>>& rows) {
    std::vector<Formula> lists;
    lists.reserve(rows.size());
    for (const std::vector<Formula>& row : rows) {
        lists.push_back(list(row));
    }
    return list(lists);
}

/// Stays a fraction in `episolve describe`. In C++, a plain 1 / 7 is zero.
inline Formula fraction(double numerator, double denominator) {
    return Formula(numerator) / denominator;
}

} // namespace episolve
