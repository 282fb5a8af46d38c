#include "expr/typeset.hpp"

#include "base/text.hpp"
#include "expr/builtins.hpp"
#include "expr/letters.hpp"

#include <algorithm>

namespace episolve {
namespace {

/// In the order of Operator.
constexpr MathSymbol operator_marks[] = {
    {" \\lor ", "∨"},    {" \\land ", "∧"}, {" < ", "&lt;"},  {" \\le ", "≤"}, {" > ", "&gt;"},
    {" \\ge ", "≥"},     {" = ", "="},      {" \\ne ", "≠"},  {" + ", "+"},    {" - ", "−"},
    {"\\,", "&#x2062;"}, {"/", "/"},        {" \\cdot ", "⋅"}};
constexpr MathSymbol sign_mark = {"-", "−"};
constexpr MathSymbol times_mark = {" \\times ", "×"};
constexpr MathSymbol comma_mark = {",", ","};
constexpr MathSymbol not_mark = {"\\lnot ", "¬"};

class Typesetter {
public:
    explicit Typesetter(const Notation& notation) : notation_(notation) {}

    [[nodiscard]] std::string set(const Syntax& syntax) const {
        const std::vector<Syntax>& x = syntax.operands;
        switch (syntax.kind) {
        case Kind::number: return number(syntax.number);
        case Kind::name:
        case Kind::element: return name(syntax, "");
        case Kind::list:
            return notation_.fenced(Fence::square,
                                    is_matrix(syntax) ? grid(syntax) : arguments(syntax));
        case Kind::call: return call(syntax);
        case Kind::negate:
            return notation_.row({notation_.symbol(sign_mark), term(x[0], Precedence::sum)});
        case Kind::logical_not:
            return notation_.row({notation_.symbol(not_mark), term(x[0], Precedence::sign)});
        case Kind::power: return power(x[0], set(x[1]));
        default:
            return precedence_of(syntax) == Precedence::product ? product(syntax) : chain(syntax);
        }
    }

private:
    using Kind = Syntax::Kind;

    /// The operand that is written first.
    static const Syntax& leading(const Syntax& syntax) {
        const bool is_product = precedence_of(syntax) == Precedence::product;
        return is_product ? leading(syntax.operands[0]) : syntax;
    }

    static bool is_scientific(const Syntax& syntax) {
        return syntax.kind == Kind::number &&
               format_number(syntax.number).find('e') != std::string::npos;
    }

    [[nodiscard]] std::string within(const Syntax& syntax, bool parenthesised) const {
        return parenthesised ? notation_.fenced(Fence::round, set(syntax)) : set(syntax);
    }

    /// An operand after an operator of precedence `after`.
    [[nodiscard]] std::string term(const Syntax& syntax, Precedence after) const {
        return within(syntax,
                      precedence_of(syntax) <= after ||
                          (after >= Precedence::sum && leading(syntax).kind == Kind::negate));
    }

    [[nodiscard]] std::string number(double value) const {
        const std::string text = format_number(value);
        const std::size_t e = text.find('e');
        if (e == std::string::npos) {
            return notation_.digits(text);
        }
        std::string exponent = notation_.digits(text.substr(text.find_first_not_of("+-0", e + 1)));
        if (text[e + 1] == '-') {
            exponent = notation_.row({notation_.symbol(sign_mark), exponent});
        }
        std::string scale = notation_.scripted(notation_.digits("10"), "", exponent);
        if (text.starts_with("1e")) {
            return scale;
        }
        return notation_.row(
            {notation_.digits(text.substr(0, e)), notation_.symbol(times_mark), scale});
    }

    [[nodiscard]] std::string subscript(std::string_view text) const {
        if (text.find_first_not_of("0123456789") == std::string_view::npos) {
            return notation_.digits(text);
        }
        const bool is_letter = (text.size() == 1 && is_name(text)) || greek_letter(text) != nullptr;
        return is_letter ? notation_.variable(text) : notation_.upright(text);
    }

    /// `beta_1` and `beta1` take a subscript; `new_cases` and `covid19` are words.
    [[nodiscard]] std::string name(const Syntax& syntax, const std::string& exponent) const {
        std::string_view stem = syntax.text;
        std::vector<std::string> lower;
        const std::size_t split = std::min(stem.size(), stem.find_first_of("_0123456789"));
        const std::string_view head = stem.substr(0, split);
        const std::string_view tail =
            stem.substr(split + (stem.substr(split).starts_with('_') ? 1 : 0));
        if (!tail.empty() && (head.size() == 1 || greek_letter(head) != nullptr)) {
            stem = head;
            lower.push_back(subscript(tail));
        }
        for (const Syntax& label : syntax.operands) {
            if (!lower.empty()) {
                lower.push_back(notation_.symbol(comma_mark));
            }
            lower.push_back(subscript(label.text));
        }
        return notation_.scripted(notation_.variable(stem),
                                  lower.empty() ? "" : notation_.row(lower), exponent);
    }

    [[nodiscard]] std::string power(const Syntax& base, const std::string& exponent) const {
        if (base.kind == Kind::name || base.kind == Kind::element) {
            return name(base, exponent);
        }
        const bool bare = base.kind == Kind::number && !is_scientific(base);
        return notation_.scripted(within(base, !bare), "", exponent);
    }

    [[nodiscard]] std::string arguments(const Syntax& syntax) const {
        std::vector<std::string> parts;
        for (const Syntax& operand : syntax.operands) {
            if (!parts.empty()) {
                parts.push_back(notation_.symbol(comma_mark));
            }
            parts.push_back(set(operand));
        }
        return notation_.row(parts);
    }

    static bool is_matrix(const Syntax& list) {
        return list.operands.size() > 1 &&
               std::ranges::all_of(list.operands, [&](const Syntax& row) {
                   return row.kind == Kind::list &&
                          row.operands.size() == list.operands[0].operands.size();
               });
    }

    [[nodiscard]] std::string grid(const Syntax& matrix) const {
        std::vector<std::vector<std::string>> rows;
        for (const Syntax& row : matrix.operands) {
            rows.emplace_back();
            for (const Syntax& entry : row.operands) {
                rows.back().push_back(set(entry));
            }
        }
        return notation_.grid(rows);
    }

    /// I(t - τ), or [S I](t - τ).
    [[nodiscard]] std::string past(const Syntax& value, const Syntax& delay) const {
        const bool is_bare = value.kind == Kind::name || value.kind == Kind::element;
        const std::string time = notation_.row(
            {notation_.variable("t"), mark(Operator::subtract), term(delay, Precedence::sum)});
        return notation_.row({is_bare ? set(value) : notation_.fenced(Fence::square, set(value)),
                              notation_.fenced(Fence::round, time)});
    }

    [[nodiscard]] std::string call(const Syntax& syntax) const {
        if (syntax.text == "sqrt") {
            return notation_.root(arguments(syntax));
        }
        if (syntax.text == "delay" && syntax.operands.size() == 2) {
            return past(syntax.operands[0], syntax.operands[1]);
        }
        if (is_shifted_time(syntax) && !calls_builtin(syntax.text, false)) {
            return notation_.row({set({.kind = Kind::name, .text = syntax.text}),
                                  notation_.fenced(Fence::round, arguments(syntax))});
        }
        if (syntax.text == "abs") {
            return notation_.fenced(Fence::bars, arguments(syntax));
        }
        return notation_.row({notation_.upright(syntax.text), notation_.symbol({"", "&#x2061;"}),
                              notation_.fenced(Fence::round, arguments(syntax))});
    }

    [[nodiscard]] std::string mark(Operator op) const {
        return notation_.symbol(operator_marks[static_cast<std::size_t>(op)]);
    }

    [[nodiscard]] std::string chain(const Syntax& syntax) const {
        const Precedence level = precedence_of(syntax);
        const Precedence first = precedence_of(syntax.operands[0]);
        std::vector<std::string> parts = {
            within(syntax.operands[0], first <= level && first != Precedence::sum)};
        for (std::size_t i = 1; i < syntax.operands.size(); ++i) {
            parts.push_back(mark(syntax.operators[i - 1]));
            parts.push_back(term(syntax.operands[i], level));
        }
        return notation_.row(parts);
    }

    /// Factors side by side. Alone above or below a fraction's bar, one needs no parentheses.
    [[nodiscard]] std::string factors(const std::vector<const Syntax*>& list, bool barred) const {
        if (barred && list.size() == 1) {
            return set(*list[0]);
        }
        std::vector<std::string> parts;
        for (const Syntax* factor : list) {
            if (!parts.empty()) {
                parts.push_back(joint(*factor));
            }
            parts.push_back(term(*factor, holds(*factor, Operator::matrix_product)
                                              ? Precedence::product
                                              : Precedence::sum));
        }
        return notation_.row(parts);
    }

    static bool holds(const Syntax& syntax, Operator op) {
        return std::ranges::find(syntax.operators, op) != syntax.operators.end();
    }

    /// Digits straight after another factor could be misread, so they get a ×.
    [[nodiscard]] std::string joint(const Syntax& next) const {
        const Syntax& first = leading(next);
        const Syntax& base = first.kind == Kind::power ? first.operands[0] : first;
        return base.kind == Kind::number ? notation_.symbol(times_mark) : mark(Operator::multiply);
    }

    /// Each run of factors and the divisors after it make one fraction; a sign goes in front.
    [[nodiscard]] std::string product(const Syntax& syntax) const {
        const std::vector<Syntax>& x = syntax.operands;
        std::vector<std::string> parts;
        const bool is_negative = x[0].kind == Kind::negate;
        if (is_negative) {
            parts.push_back(notation_.symbol(sign_mark));
        }
        for (std::size_t i = 0; i < x.size();) {
            const bool after_matrix = i > 0 && syntax.operators[i - 1] == Operator::matrix_product;
            if (i > 0) {
                parts.push_back(after_matrix ? mark(Operator::matrix_product) : joint(x[i]));
            }
            if (after_matrix) {
                parts.push_back(term(x[i++], Precedence::product));
                if (i < x.size() && syntax.operators[i - 1] != Operator::matrix_product) {
                    parts = {notation_.fenced(Fence::round, notation_.row(parts))};
                }
                for (; i < x.size() && syntax.operators[i - 1] == Operator::divide; ++i) {
                    parts.push_back(mark(Operator::divide));
                    parts.push_back(term(x[i], Precedence::product));
                }
                continue;
            }
            std::vector<const Syntax*> above = {i == 0 && is_negative ? x[0].operands.data()
                                                                      : &x[i]};
            std::vector<const Syntax*> below;
            for (++i; i < x.size() && syntax.operators[i - 1] == Operator::multiply; ++i) {
                above.push_back(&x[i]);
            }
            for (; i < x.size() && syntax.operators[i - 1] == Operator::divide; ++i) {
                below.push_back(&x[i]);
            }
            parts.push_back(below.empty()
                                ? factors(above, false)
                                : notation_.fraction(factors(above, true), factors(below, true)));
        }
        return notation_.row(parts);
    }

    const Notation& notation_;
};

} // namespace

std::string typeset(const Syntax& syntax, const Notation& notation) {
    return Typesetter(notation).set(syntax);
}

} // namespace episolve
