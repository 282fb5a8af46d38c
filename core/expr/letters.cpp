#include "expr/letters.hpp"

#include <utility>

namespace episolve {
namespace {

/// Capitals that look like Latin ones have no name here, so that `Beta` is not set as B.
constexpr GreekLetter greek_letters[] = {{"alpha", "α", "\\alpha"},
                                         {"beta", "β", "\\beta"},
                                         {"gamma", "γ", "\\gamma"},
                                         {"delta", "δ", "\\delta"},
                                         {"epsilon", "ε", "\\varepsilon"},
                                         {"zeta", "ζ", "\\zeta"},
                                         {"eta", "η", "\\eta"},
                                         {"theta", "θ", "\\theta"},
                                         {"iota", "ι", "\\iota"},
                                         {"kappa", "κ", "\\kappa"},
                                         {"lambda", "λ", "\\lambda"},
                                         {"mu", "μ", "\\mu"},
                                         {"nu", "ν", "\\nu"},
                                         {"xi", "ξ", "\\xi"},
                                         {"omicron", "ο", "o"},
                                         {"pi", "π", "\\pi"},
                                         {"rho", "ρ", "\\rho"},
                                         {"sigma", "σ", "\\sigma"},
                                         {"tau", "τ", "\\tau"},
                                         {"upsilon", "υ", "\\upsilon"},
                                         {"phi", "φ", "\\varphi"},
                                         {"chi", "χ", "\\chi"},
                                         {"psi", "ψ", "\\psi"},
                                         {"omega", "ω", "\\omega"},
                                         {"", "Α", "A"},
                                         {"", "Β", "B"},
                                         {"Gamma", "Γ", "\\Gamma"},
                                         {"Delta", "Δ", "\\Delta"},
                                         {"", "Ε", "E"},
                                         {"", "Ζ", "Z"},
                                         {"", "Η", "H"},
                                         {"Theta", "Θ", "\\Theta"},
                                         {"", "Ι", "I"},
                                         {"", "Κ", "K"},
                                         {"Lambda", "Λ", "\\Lambda"},
                                         {"", "Μ", "M"},
                                         {"", "Ν", "N"},
                                         {"Xi", "Ξ", "\\Xi"},
                                         {"", "Ο", "O"},
                                         {"Pi", "Π", "\\Pi"},
                                         {"", "Ρ", "P"},
                                         {"Sigma", "Σ", "\\Sigma"},
                                         {"", "Τ", "T"},
                                         {"Upsilon", "Υ", "\\Upsilon"},
                                         {"Phi", "Φ", "\\Phi"},
                                         {"", "Χ", "X"},
                                         {"Psi", "Ψ", "\\Psi"},
                                         {"Omega", "Ω", "\\Omega"},
                                         // No Greek letter, but written by name as they are.
                                         {"hbar", "ℏ", "\\hbar"}};

constexpr std::pair<std::string_view, std::string_view> greek_variants[] = {
    {"\u00B5", "mu"}, {"ϵ", "epsilon"}, {"ϑ", "theta"}, {"ϕ", "phi"}, {"ϱ", "rho"}, {"ς", "sigma"}};

} // namespace

const GreekLetter* greek_letter(std::string_view spelling) {
    for (const auto& [variant, name] : greek_variants) {
        spelling = spelling == variant ? name : spelling;
    }
    for (const GreekLetter& letter : greek_letters) {
        if (!spelling.empty() && (spelling == letter.name || spelling == letter.character)) {
            return &letter;
        }
    }
    return nullptr;
}

} // namespace episolve
