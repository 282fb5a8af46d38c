#include "xml_text.hpp"

#include <episolve/formula.hpp>

#include <algorithm>

namespace episolve::sbml {
namespace {

constexpr std::pair<std::string_view, std::string_view> spellings[] = {
    {"α", "alpha"},  {"β", "beta"},  {"γ", "gamma"},  {"δ", "delta"}, {"ε", "epsilon"},
    {"ζ", "zeta"},   {"η", "eta"},   {"θ", "theta"},  {"ι", "iota"},  {"κ", "kappa"},
    {"λ", "lambda"}, {"μ", "mu"},    {"µ", "mu"},     {"ν", "nu"},    {"ξ", "xi"},
    {"π", "pi"},     {"ρ", "rho"},   {"σ", "sigma"},  {"τ", "tau"},   {"υ", "upsilon"},
    {"φ", "phi"},    {"χ", "chi"},   {"ψ", "psi"},    {"ω", "omega"}, {"Γ", "Gamma"},
    {"Δ", "Delta"},  {"Θ", "Theta"}, {"Λ", "Lambda"}, {"Π", "Pi"},    {"Σ", "Sigma"},
    {"Φ", "Phi"},    {"Ψ", "Psi"},   {"Ω", "Omega"}};

/// An id of episolve's is at most 100 bytes, and a number may be added.
constexpr std::size_t longest_id = 90;

bool is_digit(char c) { return c >= '0' && c <= '9'; }
bool suits_an_id(char c) {
    return is_digit(c) || (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_';
}

std::string in_ascii(std::string_view name) {
    std::string id;
    bool has_gap = false;
    while (!name.empty() && id.size() < longest_id) {
        const auto* letter = std::ranges::find_if(
            spellings, [&](const auto& known) { return name.starts_with(known.first); });
        const bool is_greek = letter != std::end(spellings);
        if (is_greek || suits_an_id(name[0])) {
            id += std::exchange(has_gap, false) ? "_" : "";
            id += is_greek ? letter->second : name.substr(0, 1);
        } else {
            has_gap = !id.empty();
        }
        name.remove_prefix(is_greek ? letter->first.size() : 1);
    }
    return id.empty() || is_digit(id[0]) || id == "t" ? "_" + id : id;
}

} // namespace

std::string attribute(std::string_view name, std::string_view value) {
    std::string text = " " + std::string(name) + "=\"";
    for (std::size_t k = 0; k < value.size(); ++k) {
        // XML has no way to write a control character, U+FFFE or U+FFFF.
        if (value.substr(k).starts_with("\uFFFE") || value.substr(k).starts_with("\uFFFF")) {
            k += 2;
            continue;
        }
        switch (value[k]) {
        case '&': text += "&amp;"; break;
        case '<': text += "&lt;"; break;
        case '>': text += "&gt;"; break;
        case '"': text += "&quot;"; break;
        default: text += static_cast<unsigned char>(value[k]) < ' ' ? ' ' : value[k];
        }
    }
    return text + '"';
}

std::string attribute(std::string_view name, double value) {
    return attribute(name, number_text(value));
}

std::string number_text(double value) {
    if (std::isfinite(value)) {
        return Formula(value).text();
    }
    return std::isnan(value) ? "NaN" : value > 0 ? "INF" : "-INF";
}

bool Ids::is_valid(std::string_view name) {
    return !name.empty() && !is_digit(name[0]) && std::ranges::all_of(name, suits_an_id);
}

std::string Ids::make(std::string_view name) {
    const std::string stem = is_valid(name) ? std::string(name) : in_ascii(name);
    std::string id = stem;
    for (std::size_t& count = repeats_[stem]; !taken_.insert(id).second;) {
        id = stem + "_" + std::to_string(++count + 1);
    }
    return id;
}

} // namespace episolve::sbml
