// Polynomials in several numbered variables, for formulas short enough to read.
#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <stdexcept>
#include <vector>

namespace episolve {

/// The power of each variable, without trailing zeros. So the order of vectors is lexicographic.
using Monomial = std::vector<int>;
/// No coefficient is zero.
using Polynomial = std::map<Monomial, double>;

class FormulaTooLong : public std::length_error {
public:
    FormulaTooLong() : std::length_error("a formula is too long to read") {}
};

Polynomial variable_polynomial(std::size_t variable);
int power_in(const Monomial& monomial, std::size_t variable);
Monomial with_power(Monomial monomial, std::size_t variable, int power);

/// Terms that cancel but for rounding are dropped. These throw FormulaTooLong.
Polynomial polynomial_sum(Polynomial a, const Polynomial& b);
Polynomial polynomial_product(const Polynomial& a, const Polynomial& b);
/// Nothing, if there is a remainder.
std::optional<Polynomial> exact_quotient(Polynomial a, const Polynomial& b);

bool holds_variable(const Polynomial& a, std::size_t variable);
/// The coefficient of each power of the variable, from 0 to its degree.
std::vector<Polynomial> by_powers_of(const Polynomial& a, std::size_t variable);

} // namespace episolve
