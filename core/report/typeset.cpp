#include "report/typeset.hpp"

#include "base/text.hpp"
#include "expr/letters.hpp"
#include "expr/print.hpp"
#include "report/characters.hpp"
#include "report/content/document.hpp"
#include "report/numbers.hpp"

#include <fmt/core.h>

#include <map>

namespace episolve::report {
namespace {

/// Patterns for fmt, with {} for the part.
struct Markup {
    std::string (*expression)(const Syntax&);
    std::string (*text)(std::string_view);
    std::string_view plain, plus, minus, bracketed, derivative, function_of_time, initial_value,
        value_at_start, equals, more;
    /// With the order, and then the state.
    std::string_view caputo;
};

constexpr Markup mathml_markup{
    to_mathml,
    xml_text,
    "<mtext>{}</mtext>",
    R"(<mo form="infix">+</mo>{})",
    R"(<mo form="infix">−</mo>{})",
    "<mrow><mo>(</mo>{}<mo>)</mo></mrow>",
    "<mfrac><mrow><mtext>d</mtext>{}</mrow><mrow><mtext>d</mtext><mi>t</mi></mrow></mfrac>",
    R"({}<mo stretchy="false">(</mo><mi>t</mi><mo stretchy="false">)</mo>)",
    R"({}<mo stretchy="false">(</mo><mn>0</mn><mo stretchy="false">)</mo>)",
    R"({}<mo stretchy="false">(</mo><msub><mi>t</mi><mn>0</mn></msub><mo stretchy="false">)</mo>)",
    "<mo>=</mo>",
    "<mo>⋯</mo>",
    "<mmultiscripts><mi>D</mi><mi>t</mi><mrow>{}</mrow><mprescripts/><mrow></mrow><mtext>C</"
    "mtext></mmultiscripts>{}"};

constexpr Markup latex_markup{to_latex,
                              latex_text,
                              "\\text{{{}}}",
                              "+ {}",
                              "- {}",
                              "\\left({}\\right)",
                              "\\frac{{\\mathrm{{d}}{}}}{{\\mathrm{{d}}t}}",
                              "{}(t)",
                              "{}(0)",
                              "{}(t_0)",
                              " = ",
                              "\\cdots",
                              "{{}}^{{\\mathrm{{C}}}}\\!D_t^{{{}}}{}"};

std::string filled(std::string_view pattern, const std::string& part) {
    return fmt::format(fmt::runtime(pattern), part);
}

std::vector<std::string> terms_of(const std::string& expression, const Markup& markup) {
    constexpr std::size_t longest = 1500;
    const auto as_text = [&] {
        return std::vector{filled(markup.plain, markup.text(fitted(expression, 80)))};
    };
    if (expression.size() > longest) {
        return as_text();
    }
    Syntax syntax;
    try {
        syntax = parse_expression({expression});
    } catch (const InputError&) {
        return as_text();
    }
    if (precedence_of(syntax) != Precedence::sum) {
        return {markup.expression(syntax)};
    }
    std::vector<std::string> terms;
    for (const Syntax& operand : syntax.operands) {
        std::string term = markup.expression(operand);
        const bool negative = expression[operand.begin] == '-' && !terms.empty();
        if (precedence_of(operand) <= Precedence::sum || negative) {
            term = filled(markup.bracketed, term);
        }
        if (!terms.empty()) {
            const bool added = syntax.operators[terms.size() - 1] == Operator::add;
            term = filled(added ? markup.plus : markup.minus, term);
        }
        terms.push_back(std::move(term));
    }
    return terms;
}

std::string_view left_pattern(Equation::Left left, const Markup& markup) {
    switch (left) {
    case Equation::Left::derivative: return markup.derivative;
    case Equation::Left::function_of_time: return markup.function_of_time;
    case Equation::Left::initial_value: return markup.initial_value;
    case Equation::Left::value_at_start: return markup.value_at_start;
    default: return "{}";
    }
}

std::vector<std::string> terms_of(const Equation& formula, const Markup& markup) {
    const std::string name = join(terms_of(formula.name, markup), "");
    std::string left = formula.order.empty()
                           ? filled(left_pattern(formula.left, markup), name)
                           : fmt::format(fmt::runtime(markup.caputo),
                                         join(terms_of(formula.order, markup), ""), name);
    std::vector<std::string> terms = terms_of(formula.value, markup);
    terms[0].insert(0, left.append(markup.equals));
    if (formula.continues) {
        terms.push_back(filled(markup.plus, std::string(markup.more)));
    }
    return terms;
}

std::string latex_character(char32_t code, std::string_view character) {
    // Braces keep [ and * from being read as part of a row's end, and marks from forming ligatures.
    static const std::map<char32_t, std::string_view> spellings{
        {'%', "\\%"},
        {'&', "\\&"},
        {'#', "\\#"},
        {'_', "\\_"},
        {'{', "\\ensuremath{\\{}"},
        {'}', "\\ensuremath{\\}}"},
        {'$', "\\ensuremath{\\mathdollar}"},
        {'\\', "\\ensuremath{\\backslash}"},
        {'<', "\\textless{}"},
        {'>', "\\textgreater{}"},
        {'|', "\\ensuremath{|}"},
        {'^', "\\textasciicircum{}"},
        {'~', "\\textasciitilde{}"},
        {'"', "\\texttt{\\char34}"},
        {'[', "{[}"},
        {']', "{]}"},
        {'*', "{*}"},
        {'-', "-{}"},
        {'`', "{}`"},
        {U'\u00A0', "~"},
        {U'\u2009', "\\,"},
        {U'µ', "\\ensuremath{\\mu}"},
        {U'×', "\\ensuremath{\\times}"},
        {U'÷', "\\ensuremath{\\div}"},
        {U'·', "\\ensuremath{\\cdot}"},
        {U'±', "\\ensuremath{\\pm}"},
        {U'°', "\\ensuremath{^\\circ}"},
        {U'²', "\\ensuremath{^2}"},
        {U'³', "\\ensuremath{^3}"},
        {U'−', "\\ensuremath{-}"},
        {U'≤', "\\ensuremath{\\le}"},
        {U'≥', "\\ensuremath{\\ge}"},
        {U'≈', "\\ensuremath{\\approx}"},
        {U'→', "\\ensuremath{\\rightarrow}"},
        {U'∞', "\\ensuremath{\\infty}"}};
    constexpr std::u32string_view known = U"–—‘’“”…ăĂćĆčČďĎěĚğĞıİłŁńŃňŇőŐœŒřŘśŚşŞšŠťŤůŮűŰźŹżŻžŽ";
    if (const auto found = spellings.find(code); found != spellings.end()) {
        return std::string(found->second);
    }
    const char32_t lower = code | 0x20U;
    const bool latin = code >= 0xC0 && code <= 0xFF && lower != U'ð' && lower != U'þ';
    if (code < 0x7F || latin || known.find(code) != std::u32string_view::npos) {
        return std::string(character);
    }
    if (const GreekLetter* letter = greek_letter(character)) {
        return fmt::format("\\ensuremath{{{}}}", letter->latex);
    }
    if (code >= U'₀' && code <= U'₉') {
        return fmt::format("\\ensuremath{{{{}}_{}}}", static_cast<int>(code - U'₀'));
    }
    return fmt::format("{{[U+{:04X}]}}", static_cast<unsigned>(code));
}

} // namespace

std::string xml_text(std::string_view text) {
    std::string out;
    for (const char c : printable(text)) {
        switch (c) {
        case '<': out += "&lt;"; break;
        case '>': out += "&gt;"; break;
        case '&': out += "&amp;"; break;
        case '"': out += "&quot;"; break;
        default: out += c;
        }
    }
    return out;
}

std::string latex_text(std::string_view text) {
    const std::string whole = printable(text);
    std::string out;
    for (std::string_view rest = whole; !rest.empty();) {
        const std::string_view before = rest;
        const char32_t code = take_character(rest);
        out += latex_character(code, before.substr(0, before.size() - rest.size()));
    }
    return out;
}

std::string markdown_text(std::string_view text) {
    const std::string whole = printable(trim(text));
    const std::size_t after_digits = whole.find_first_not_of("0123456789");
    std::string out;
    for (std::size_t i = 0; i < whole.size(); ++i) {
        const char c = whole[i];
        // At the start of a line these would open a list or underline a heading.
        const bool opens =
            i == 0 ? c == '-' || c == '+' || c == '=' : i == after_digits && (c == '.' || c == ')');
        if (c == '<' || c == '>' || c == '&') {
            out += xml_text({&c, 1});
        } else if (opens || std::string_view("\\`*_[]|#$~").find(c) != std::string_view::npos) {
            out += {'\\', c};
        } else {
            out += c;
        }
    }
    return out;
}

std::string latex_number(std::string_view number) {
    const NumberParts parts = number_parts(number);
    if (parts.exponent.empty()) {
        std::string digits;
        for (const char c : number) {
            digits += c == ',' ? "{,}" : std::string(1, c);
        }
        return digits;
    }
    return fmt::format("{}10^{{{}}}",
                       parts.mantissa == "1" ? "" : std::string(parts.mantissa) + "\\times",
                       parts.exponent);
}

std::vector<std::string> mathml_terms(const std::string& expression) {
    return terms_of(expression, mathml_markup);
}

std::vector<std::string> latex_terms(const std::string& expression) {
    return terms_of(expression, latex_markup);
}

std::vector<std::string> mathml_terms(const Equation& formula) {
    return terms_of(formula, mathml_markup);
}

std::vector<std::string> latex_terms(const Equation& formula) {
    return terms_of(formula, latex_markup);
}

} // namespace episolve::report
