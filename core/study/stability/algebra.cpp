#include "study/stability/algebra.hpp"

#include "base/interrupt.hpp"
#include "base/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace episolve {
namespace {

constexpr std::size_t most_formula_bytes = 4'000;
constexpr std::size_t most_known_factors = 2'000;

/// It has no negative powers.
Polynomial multiplied_out(const Ratio& a) {
    Polynomial product{{{}, a.number}};
    for (const auto& [factor, power] : a.factors) {
        for (int k = 0; k < power; ++k) {
            product = polynomial_product(product, factor);
        }
    }
    return product;
}

/// The greatest common divisor of whole coefficients. Of others, the one that most of them equal.
double common_number(const Polynomial& a) {
    std::map<double, int> counts;
    long divisor = 0;
    bool are_whole = true;
    for (const auto& term : a) {
        const double size = std::abs(term.second);
        are_whole = are_whole && size < 1e9 && size == std::round(size);
        divisor = std::gcd(divisor, are_whole ? std::lround(size) : 1);
        counts[size] += size == 1 ? 1'000 : 1;
    }
    return are_whole ? static_cast<double>(divisor)
                     : std::ranges::max_element(counts, {}, [](const auto& x) {
                           return x.second;
                       })->first;
}

std::string number_in_formula(double number) {
    return format_number(parse_number(fmt::format("{:.14g}", number)).value_or(number));
}

std::string with_exponent(const std::string& base, int power) {
    return power == 1 ? base : fmt::format("{}^{}", base, power);
}

} // namespace

Ratio operator*(Ratio a, const Ratio& b) {
    if ((a.number *= b.number) == 0) {
        return {};
    }
    for (const auto& [factor, power] : b.factors) {
        if ((a.factors[factor] += power) == 0) {
            a.factors.erase(factor);
        } else if (std::abs(a.factors[factor]) > 1'000) {
            throw FormulaTooLong();
        }
    }
    return a;
}

Ratio raised(Ratio a, int power) {
    for (auto& factor : a.factors) {
        factor.second *= power;
    }
    return Ratio{std::pow(std::exchange(a.number, 1), power)} * a;
}

std::size_t Algebra::variable(const std::string& text, double value) {
    const auto index = static_cast<std::size_t>(std::ranges::find(texts_, text) - texts_.begin());
    if (index == texts_.size()) {
        texts_.push_back(text);
        values_.push_back(value);
        within_.emplace_back();
    }
    return index;
}

Ratio Algebra::symbol(const std::string& text, double value, const std::vector<Ratio>& parts) {
    const std::size_t own = variable(text, value);
    for (const Ratio& part : parts) {
        for (const auto& factor : part.factors) {
            for (std::size_t k = 0; k < own; ++k) {
                if (holds_variable(factor.first, k) || hides(factor.first, k)) {
                    within_[own].insert(k);
                }
            }
        }
    }
    return {1, {{variable_polynomial(own), 1}}};
}

bool Algebra::hides(const Polynomial& a, std::size_t variable) const {
    for (std::size_t k = 0; k < within_.size(); ++k) {
        if (within_[k].contains(variable) && holds_variable(a, k)) {
            return true;
        }
    }
    return false;
}

Ratio Algebra::call(const std::string& function, const Ratio& argument, double value) {
    return argument.factors.empty()
               ? Ratio{value}
               : symbol(function + "(" + text_of(argument) + ")", value, {argument});
}

Ratio Algebra::square_root(const Ratio& a) { return call("sqrt", a, std::sqrt(value_of(a))); }

Ratio Algebra::sum(const Ratio& a, const Ratio& b) {
    if (a.number == 0 || b.number == 0) {
        return a.number == 0 ? b : a;
    }
    // a over what it has beyond b holds the lower power of each factor.
    Ratio beyond{1, (a / b).factors};
    std::erase_if(beyond.factors, [](const auto& factor) { return factor.second < 0; });
    const Ratio common{1, (a / beyond).factors};
    return common *
           factored(polynomial_sum(multiplied_out(a / common), multiplied_out(b / common)));
}

Ratio Algebra::sum_left_apart(std::vector<Ratio> terms) {
    std::erase_if(terms, [](const Ratio& term) { return term.number == 0; });
    if (terms.size() < 2) {
        return terms.empty() ? Ratio{} : terms[0];
    }
    Ratio common{1, terms[0].factors};
    for (const Ratio& term : terms) {
        std::erase_if(common.factors, [&](const auto& factor) {
            const auto own = term.factors.find(factor.first);
            return own == term.factors.end() || own->second != factor.second;
        });
    }
    std::vector<std::string> texts;
    double value = 0;
    for (Ratio& term : terms) {
        term = term / common;
        texts.push_back(text_of(term));
        value += value_of(term);
    }
    return common * symbol("(" + join(texts, " + ") + ")", value, terms);
}

Ratio Algebra::factored(Polynomial a) {
    throw_if_interrupted();
    if (a.empty()) {
        return {};
    }
    Ratio result{1};
    const auto take_out = [&](const Polynomial& factor) {
        while (const std::optional<Polynomial> rest = exact_quotient(a, factor)) {
            a = *rest;
            ++result.factors[factor];
        }
    };
    for (std::size_t k = 0; k < a.begin()->first.size(); ++k) {
        if (std::ranges::all_of(a, [&](const auto& term) { return power_in(term.first, k) > 0; })) {
            take_out(variable_polynomial(k));
        }
    }
    // The shortest first, since a longer one may be their product.
    std::vector<const Polynomial*> known;
    for (const Polynomial& factor : known_factors_) {
        known.push_back(&factor);
    }
    std::ranges::stable_sort(known, {}, [](const Polynomial* factor) { return factor->size(); });
    std::ranges::for_each(known, [&](const Polynomial* factor) { take_out(*factor); });
    if (a.size() == 1 && a.begin()->first.empty()) {
        result.number = a.begin()->second;
        return result;
    }
    if (known_factors_.size() > most_known_factors) {
        throw FormulaTooLong();
    }
    result.number = std::copysign(common_number(a), value_of(a));
    for (auto& term : a) {
        term.second /= result.number;
    }
    ++result.factors[*known_factors_.insert(std::move(a)).first];
    return result;
}

Ratio Algebra::substituted(const Ratio& a, std::size_t variable, const Ratio& value) {
    Ratio result{a.number};
    for (const auto& [factor, power] : a.factors) {
        const std::vector<Polynomial> coefficients = by_powers_of(factor, variable);
        Ratio horner;
        for (auto c = coefficients.rbegin(); c != coefficients.rend(); ++c) {
            horner = sum(horner * value, factored(*c));
        }
        result = result * raised(horner, power);
    }
    return result;
}

double Algebra::value_of(const Monomial& monomial) const {
    double product = 1;
    for (std::size_t k = 0; k < monomial.size(); ++k) {
        product *= std::pow(values_[k], monomial[k]);
    }
    return product;
}

double Algebra::value_of(const Polynomial& a) const {
    double total = 0;
    for (const auto& [monomial, coefficient] : a) {
        total += coefficient * value_of(monomial);
    }
    return total;
}

double Algebra::value_of(const Ratio& a) const {
    double product = a.number;
    for (const auto& [factor, power] : a.factors) {
        product *= std::pow(value_of(factor), power);
    }
    return product;
}

bool Algebra::vanishes(const Polynomial& a) const {
    double gross = 0;
    for (const auto& [monomial, coefficient] : a) {
        gross += std::abs(coefficient * value_of(monomial));
    }
    return std::abs(value_of(a)) <= 1e-8 * gross;
}

std::string Algebra::text_of(const Polynomial& a) const {
    // Gains before losses, and shorter terms first: 1 - p, and mu + s*phi.
    std::vector<std::pair<Monomial, double>> terms(a.rbegin(), a.rend());
    std::ranges::stable_sort(terms, {}, [](const auto& term) {
        return std::pair(term.second < 0, std::reduce(term.first.begin(), term.first.end()));
    });
    std::string text;
    for (const auto& [monomial, coefficient] : terms) {
        std::vector<std::string> parts;
        if (const std::string number = number_in_formula(std::abs(coefficient));
            number != "1" || monomial.empty()) {
            parts.push_back(number);
        }
        for (std::size_t k = 0; k < monomial.size(); ++k) {
            if (monomial[k] != 0) {
                parts.push_back(with_exponent(texts_[k], monomial[k]));
            }
        }
        text += coefficient < 0 ? (text.empty() ? "-" : " - ") : (text.empty() ? "" : " + ");
        text += join(parts, "*");
    }
    return terms.size() > 1 ? "(" + text + ")" : text;
}

std::string Algebra::text_of(const Ratio& a) {
    // A factor met later may divide an earlier one.
    Ratio tidy{a.number};
    for (const auto& [factor, power] : a.factors) {
        tidy = tidy * raised(factored(factor), power);
    }
    std::vector<std::pair<Polynomial, int>> factors(tidy.factors.rbegin(), tidy.factors.rend());
    std::ranges::stable_sort(factors, {}, [&](const auto& factor) {
        return std::pair(text_of(factor.first).starts_with('('), factor.first.size());
    });
    std::vector<std::string> above;
    std::vector<std::string> below;
    const std::string number = number_in_formula(std::abs(tidy.number));
    const std::string inverse = number_in_formula(1 / std::abs(tidy.number));
    if (number != "1") {
        const bool divides = inverse.size() < number.size() && !factors.empty();
        (divides ? below : above).push_back(divides ? inverse : number);
    }
    for (const auto& [factor, power] : factors) {
        (power > 0 ? above : below).push_back(with_exponent(text_of(factor), std::abs(power)));
    }
    std::string text = above.empty() ? "1" : join(above, "*");
    if (!below.empty()) {
        text += below.size() == 1 ? "/" + below[0] : "/(" + join(below, "*") + ")";
    } else if (above.size() == 1 && tidy.number > 0 && text.starts_with('(') &&
               text.ends_with(')') && factors[0].first.size() > 1) {
        text = text.substr(1, text.size() - 2);
    }
    if (text.size() > most_formula_bytes) {
        throw FormulaTooLong();
    }
    return tidy.number < 0 ? "-" + text : text;
}

} // namespace episolve
