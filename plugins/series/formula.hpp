// Just enough algebra to differentiate a model's equations again and again. A formula is kept
// multiplied out, so that like terms meet and cancel.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

namespace symbolic {

/// Atoms, in rising order, and their whole exponents, which may be negative.
using Monomial = std::vector<std::pair<std::size_t, int>>;
/// A sum of monomials with their coefficients, none of which is zero.
using SymbolicSum = std::map<Monomial, double>;

/// What cannot be multiplied out. `op` is an EPISOLVE_OP_ constant: TIME, STATE or PARAMETER for a
/// symbol, ADD for a sum in brackets, or a function.
struct Atom {
    std::uint32_t op = 0;
    std::string name{};
    SymbolicSum argument{};
    SymbolicSum exponent{};

    bool operator<(const Atom& other) const {
        return std::tie(op, name, argument, exponent) <
               std::tie(other.op, other.name, other.argument, other.exponent);
    }
};

/// Thrown when a formula grows past `most_formula_terms`, or past what a double holds.
struct FormulaTooLong {};
inline constexpr std::size_t most_formula_terms = 2000;

SymbolicSum number(double value);
SymbolicSum operator+(SymbolicSum a, const SymbolicSum& b);
SymbolicSum operator*(const SymbolicSum& a, const SymbolicSum& b);

/// Owns the atoms that formulas refer to.
class Algebra {
public:
    /// Factors are written in the order in which their atoms were first made.
    SymbolicSum symbol(std::uint32_t op, const std::string& name);
    SymbolicSum function(std::uint32_t op, const SymbolicSum& argument);
    SymbolicSum power(const SymbolicSum& base, const SymbolicSum& exponent);

    /// Declares the derivative in time of a state's symbol.
    void set_rate(const SymbolicSum& state, const SymbolicSum& rate);
    SymbolicSum derivative(const SymbolicSum& formula);
    /// Declares what `at_time` puts in the place of a state's symbol at time t.
    void set_value(const SymbolicSum& state, double t, const SymbolicSum& value);
    /// Puts a number in the place of the time.
    SymbolicSum at_time(const SymbolicSum& formula, double t);

    [[nodiscard]] const Atom& atom(std::size_t id) const { return *atoms_[id]; }

private:
    SymbolicSum make(Atom atom);
    SymbolicSum whole_power(const SymbolicSum& base, int exponent);
    const SymbolicSum& rate_of(std::size_t id);
    SymbolicSum slope_of(std::size_t id);
    const SymbolicSum& value_of(std::size_t id, double t);

    std::map<Atom, std::size_t> ids_;
    std::vector<const Atom*> atoms_;
    std::map<std::size_t, SymbolicSum> rates_;
    std::map<std::pair<std::size_t, double>, SymbolicSum> values_;
};

/// formula / divisor as an expression of the model language, with common factors taken out.
std::string formula_text(const Algebra& algebra, const SymbolicSum& formula, double divisor = 1);

} // namespace symbolic
