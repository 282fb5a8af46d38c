#include "study/stability/polynomial.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace episolve {
namespace {

constexpr std::size_t most_polynomial_terms = 400;

void add_monomial(Polynomial& sum, const Monomial& monomial, double coefficient) {
    if (std::abs(sum[monomial] += coefficient) <= 1e-13 * std::abs(coefficient)) {
        sum.erase(monomial);
    }
    if (sum.size() > most_polynomial_terms) {
        throw FormulaTooLong();
    }
}

/// a times b, or with a `sign` of -1, a over b.
Monomial joined_powers(Monomial a, const Monomial& b, int sign) {
    for (std::size_t variable = 0; variable < b.size(); ++variable) {
        const int power = power_in(a, variable) + sign * b[variable];
        a = with_power(std::move(a), variable, power);
    }
    return a;
}

} // namespace

Polynomial variable_polynomial(std::size_t variable) { return {{with_power({}, variable, 1), 1}}; }

int power_in(const Monomial& monomial, std::size_t variable) {
    return variable < monomial.size() ? monomial[variable] : 0;
}

Monomial with_power(Monomial monomial, std::size_t variable, int power) {
    monomial.resize(std::max(monomial.size(), variable + 1));
    monomial[variable] = power;
    while (!monomial.empty() && monomial.back() == 0) {
        monomial.pop_back();
    }
    return monomial;
}

Polynomial polynomial_sum(Polynomial a, const Polynomial& b) {
    for (const auto& [monomial, coefficient] : b) {
        add_monomial(a, monomial, coefficient);
    }
    return a;
}

Polynomial polynomial_product(const Polynomial& a, const Polynomial& b) {
    Polynomial product;
    for (const auto& left : a) {
        for (const auto& right : b) {
            add_monomial(product, joined_powers(left.first, right.first, 1),
                         left.second * right.second);
        }
    }
    return product;
}

std::optional<Polynomial> exact_quotient(Polynomial a, const Polynomial& b) {
    Polynomial quotient;
    while (!a.empty()) {
        const Monomial monomial = joined_powers(a.rbegin()->first, b.rbegin()->first, -1);
        const double coefficient = a.rbegin()->second / b.rbegin()->second;
        if (std::ranges::any_of(monomial, [](int power) { return power < 0; }) ||
            a.size() + b.size() > most_polynomial_terms || !std::isnormal(coefficient)) {
            return std::nullopt;
        }
        add_monomial(quotient, monomial, coefficient);
        a = polynomial_sum(std::move(a), polynomial_product({{monomial, -coefficient}}, b));
    }
    return quotient;
}

bool holds_variable(const Polynomial& a, std::size_t variable) {
    return std::ranges::any_of(
        a, [&](const auto& term) { return power_in(term.first, variable) > 0; });
}

std::vector<Polynomial> by_powers_of(const Polynomial& a, std::size_t variable) {
    std::vector<Polynomial> coefficients(1);
    for (const auto& [monomial, coefficient] : a) {
        const auto power = static_cast<std::size_t>(power_in(monomial, variable));
        coefficients.resize(std::max(coefficients.size(), power + 1));
        coefficients[power][with_power(monomial, variable, 0)] = coefficient;
    }
    return coefficients;
}

} // namespace episolve
