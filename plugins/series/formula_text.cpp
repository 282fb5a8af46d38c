#include "formula.hpp"

#include <episolve/abilities.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

namespace symbolic {
namespace {

constexpr std::size_t most_characters = 200'000;

/// Fifteen digits hide the rounding in products of decimal constants.
std::string number_text(double value) {
    std::array<char, 32> text{};
    const auto written = std::to_chars(text.data(), text.data() + text.size(), value,
                                       std::chars_format::general, 15);
    return {text.data(), written.ptr};
}

const char* function_name(std::uint32_t op) {
    switch (op) {
    case EPISOLVE_OP_EXP: return "exp";
    case EPISOLVE_OP_LOG: return "log";
    case EPISOLVE_OP_SQRT: return "sqrt";
    case EPISOLVE_OP_SIN: return "sin";
    case EPISOLVE_OP_COS: return "cos";
    case EPISOLVE_OP_TAN: return "tan";
    case EPISOLVE_OP_TANH: return "tanh";
    default: return "";
    }
}

std::string operand_text(const Algebra& algebra, const SymbolicSum& formula) {
    const std::string text = formula_text(algebra, formula);
    return text.find_first_of("+-*/^") == std::string::npos ? text : "(" + text + ")";
}

std::string factor_text(const Algebra& algebra, std::size_t id, int exponent) {
    const Atom& atom = algebra.atom(id);
    std::string text = atom.name;
    if (atom.op == EPISOLVE_OP_POWER) {
        text = operand_text(algebra, atom.argument) + "^" + operand_text(algebra, atom.exponent);
        text = exponent == 1 ? text : "(" + text + ")";
    } else if (text.empty()) {
        text = function_name(atom.op) + ("(" + formula_text(algebra, atom.argument) + ")");
    }
    return exponent == 1 ? text : text + "^" + std::to_string(exponent);
}

std::string product_text(const std::vector<std::string>& factors) {
    std::string text;
    for (const std::string& factor : factors) {
        text += (text.empty() ? "" : "*") + factor;
    }
    return text.empty() ? "1" : text;
}

/// coefficient * monomial * bracket / divisor. An empty bracket is 1.
std::string term_text(const Algebra& algebra, double coefficient, const Monomial& monomial,
                      const std::string& bracket = "", double divisor = 1) {
    std::vector<std::string> above;
    std::vector<std::string> below;
    if (std::abs(coefficient) != 1) {
        above.push_back(number_text(std::abs(coefficient)));
    }
    if (divisor != 1) {
        below.push_back(number_text(divisor));
    }
    for (const auto& [id, exponent] : monomial) {
        (exponent > 0 ? above : below).push_back(factor_text(algebra, id, std::abs(exponent)));
    }
    if (!bracket.empty()) {
        above.push_back("(" + bracket + ")");
    }
    std::string text = (coefficient < 0 ? "-" : "") + product_text(above);
    if (!below.empty()) {
        text += below.size() == 1 ? "/" + below[0] : "/(" + product_text(below) + ")";
    }
    return text;
}

/// The terms that are added come before those that are taken away.
std::string sum_text(const Algebra& algebra, const SymbolicSum& formula) {
    std::string text;
    for (const bool positive : {true, false}) {
        for (const auto& [monomial, coefficient] : formula) {
            if ((coefficient > 0) == positive) {
                const bool first = text.empty();
                text += first ? "" : (positive ? " + " : " - ");
                text += term_text(algebra, first ? coefficient : std::abs(coefficient), monomial);
            }
            if (text.size() > most_characters) {
                throw FormulaTooLong{};
            }
        }
    }
    return text;
}

/// The highest powers that every term has above its fraction bar, or every term below it.
Monomial common_factor(const SymbolicSum& formula) {
    Monomial common = formula.begin()->first;
    for (const auto& term : formula) {
        for (auto& factor : common) {
            const auto same =
                std::find_if(term.first.begin(), term.first.end(),
                             [&](const auto& other) { return other.first == factor.first; });
            const int exponent = same == term.first.end() ? 0 : same->second;
            factor.second =
                std::clamp(exponent, std::min(factor.second, 0), std::max(factor.second, 0));
        }
    }
    std::erase_if(common, [](const auto& factor) { return factor.second == 0; });
    return common;
}

} // namespace

std::string formula_text(const Algebra& algebra, const SymbolicSum& formula, double divisor) {
    if (formula.empty()) {
        return "0";
    }
    const Monomial common = common_factor(formula);
    if (formula.size() == 1) {
        return term_text(algebra, formula.begin()->second, common, "", divisor);
    }
    if (common.empty() && divisor == 1) {
        return sum_text(algebra, formula);
    }
    Monomial inverse = common;
    for (auto& factor : inverse) {
        factor.second = -factor.second;
    }
    const bool negative = std::all_of(formula.begin(), formula.end(),
                                      [](const auto& term) { return term.second < 0; });
    const double sign = negative ? -1 : 1;
    return term_text(algebra, sign, common,
                     sum_text(algebra, formula * SymbolicSum{{inverse, sign}}), divisor);
}

} // namespace symbolic
