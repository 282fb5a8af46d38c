// Enough algebra to write R0 as a paper would: quotients of polynomials, kept in factors.
//
// A sum keeps the factors that its terms share and multiplies out the rest. The result is then
// divided by the factors met so far, which finds what cancels without greatest common divisors.
// Every variable has a value, by which factors are written so that they are positive.
#pragma once

#include "study/stability/polynomial.hpp"

#include <map>
#include <set>
#include <string>
#include <vector>

namespace episolve {

/// A number times factors, each to a whole power. Zero has no factors.
struct Ratio {
    double number = 0;
    std::map<Polynomial, int> factors{};
};

Ratio operator*(Ratio a, const Ratio& b);
Ratio raised(Ratio a, int power);
inline Ratio operator/(const Ratio& a, const Ratio& b) { return a * raised(b, -1); }
inline Ratio operator-(const Ratio& a) { return {-a.number, a.factors}; }

/// What multiplies out may throw FormulaTooLong.
class Algebra {
public:
    /// A name, or anything else that is not taken apart, such as exp(-mu*tau). One text is one
    /// variable, and they are written in the order in which they first came.
    std::size_t variable(const std::string& text, double value);
    /// `parts` are the formulas that the text holds.
    Ratio symbol(const std::string& text, double value, const std::vector<Ratio>& parts = {});
    Ratio call(const std::string& function, const Ratio& argument, double value);
    Ratio square_root(const Ratio& a);

    Ratio sum(const Ratio& a, const Ratio& b);
    /// The factors that all terms share, times a bracket that is not taken apart.
    Ratio sum_left_apart(std::vector<Ratio> terms);
    Ratio factored(Polynomial a);
    Ratio substituted(const Ratio& a, std::size_t variable, const Ratio& value);

    [[nodiscard]] double value_of(const Ratio& a) const;
    /// Whether its terms cancel at the variables' values.
    [[nodiscard]] bool vanishes(const Polynomial& a) const;
    /// Whether the variable lies within another of the polynomial's, as x does in exp(x).
    [[nodiscard]] bool hides(const Polynomial& a, std::size_t variable) const;
    /// In the model language.
    std::string text_of(const Ratio& a);

private:
    [[nodiscard]] double value_of(const Monomial& monomial) const;
    [[nodiscard]] double value_of(const Polynomial& a) const;
    [[nodiscard]] std::string text_of(const Polynomial& a) const;

    std::vector<std::string> texts_;
    std::vector<double> values_;
    /// For each variable, those within it.
    std::vector<std::set<std::size_t>> within_;
    /// Those with more than one term.
    std::set<Polynomial> known_factors_;
};

} // namespace episolve
