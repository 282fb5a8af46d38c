#include "formula.hpp"

#include <episolve/series.hpp>

#include <optional>

namespace symbolic {
namespace {

std::optional<double> as_number(const SymbolicSum& formula) {
    if (formula.empty()) {
        return 0;
    }
    const bool constant = formula.size() == 1 && formula.begin()->first.empty();
    return constant ? std::optional(formula.begin()->second) : std::nullopt;
}

void add_term(SymbolicSum& sum, const Monomial& monomial, double coefficient) {
    const auto term = sum.try_emplace(monomial, 0).first;
    term->second += coefficient;
    if (sum.size() > most_formula_terms || !std::isfinite(term->second)) {
        throw FormulaTooLong{};
    }
    // Decimal constants that should cancel may leave a rounding error behind.
    if (std::abs(term->second) <= 1e-15 * std::abs(coefficient)) {
        sum.erase(term);
    }
}

Monomial merged(Monomial a, const Monomial& b) {
    for (const auto& factor : b) {
        const auto place = std::find_if(
            a.begin(), a.end(), [&](const auto& other) { return other.first >= factor.first; });
        if (place == a.end() || place->first != factor.first) {
            a.insert(place, factor);
        } else if ((place->second += factor.second) == 0) {
            a.erase(place);
        }
    }
    return a;
}

void add_product(SymbolicSum& sum, const Monomial& monomial, double coefficient,
                 const SymbolicSum& factor) {
    for (const auto& [other, other_coefficient] : factor) {
        add_term(sum, merged(monomial, other), coefficient * other_coefficient);
    }
}

} // namespace

SymbolicSum number(double value) {
    SymbolicSum formula;
    add_term(formula, {}, value);
    return formula;
}

SymbolicSum operator+(SymbolicSum a, const SymbolicSum& b) {
    add_product(a, {}, 1, b);
    return a;
}

SymbolicSum operator*(const SymbolicSum& a, const SymbolicSum& b) {
    SymbolicSum product;
    for (const auto& [monomial, coefficient] : a) {
        add_product(product, monomial, coefficient, b);
    }
    return product;
}

SymbolicSum Algebra::make(Atom atom) {
    const auto [place, added] = ids_.try_emplace(std::move(atom), atoms_.size());
    if (added) {
        atoms_.push_back(&place->first);
    }
    return {{Monomial{{place->second, 1}}, 1}};
}

SymbolicSum Algebra::symbol(std::uint32_t op, const std::string& name) { return make({op, name}); }

SymbolicSum Algebra::function(std::uint32_t op, const SymbolicSum& argument) {
    const std::optional<double> value = as_number(argument);
    return value ? number(episolve::Elementary{op}(*value))
                 : make({.op = op, .argument = argument});
}

SymbolicSum Algebra::power(const SymbolicSum& base, const SymbolicSum& exponent) {
    constexpr double highest_whole = 100;
    const std::optional<double> x = as_number(base);
    const std::optional<double> p = as_number(exponent);
    if (x && p) {
        return number(std::pow(*x, *p));
    }
    if (p && *p == std::floor(*p) && std::abs(*p) <= highest_whole) {
        return whole_power(base, static_cast<int>(*p));
    }
    return make({.op = EPISOLVE_OP_POWER, .argument = base, .exponent = exponent});
}

/// A sum stays in its brackets.
SymbolicSum Algebra::whole_power(const SymbolicSum& base, int exponent) {
    constexpr int highest_exponent = 1'000'000;
    if (exponent == 0 || exponent == 1) {
        return exponent == 0 ? number(1) : base;
    }
    const SymbolicSum term =
        base.size() == 1 ? base : make({.op = EPISOLVE_OP_ADD, .argument = base});
    Monomial monomial = term.begin()->first;
    for (auto& factor : monomial) {
        if (std::abs(static_cast<double>(factor.second) * exponent) > highest_exponent) {
            throw FormulaTooLong{};
        }
        factor.second *= exponent;
    }
    SymbolicSum result;
    add_term(result, monomial, std::pow(term.begin()->second, exponent));
    return result;
}

void Algebra::set_rate(const SymbolicSum& state, const SymbolicSum& rate) {
    rates_[state.begin()->first.front().first] = rate;
}

void Algebra::set_value(const SymbolicSum& state, double t, const SymbolicSum& value) {
    values_[{state.begin()->first.front().first, t}] = value;
}

SymbolicSum Algebra::derivative(const SymbolicSum& formula) {
    SymbolicSum sum;
    for (const auto& [monomial, coefficient] : formula) {
        for (const auto& [id, exponent] : monomial) {
            add_product(sum, merged(monomial, {{id, -1}}), coefficient * exponent, rate_of(id));
        }
    }
    return sum;
}

const SymbolicSum& Algebra::rate_of(std::size_t id) {
    if (!rates_.contains(id)) {
        const SymbolicSum inner =
            atom(id).op == EPISOLVE_OP_TIME ? number(1) : derivative(atom(id).argument);
        rates_[id] = inner.empty() ? inner : slope_of(id) * inner;
    }
    return rates_[id];
}

/// The derivative of an atom by its argument.
SymbolicSum Algebra::slope_of(std::size_t id) {
    const SymbolicSum& u = atom(id).argument;
    const SymbolicSum& p = atom(id).exponent;
    SymbolicSum self{{Monomial{{id, 1}}, 1}};
    switch (atom(id).op) {
    case EPISOLVE_OP_POWER: return p * power(u, p + number(-1));
    case EPISOLVE_OP_EXP: return self;
    case EPISOLVE_OP_LOG: return whole_power(u, -1);
    case EPISOLVE_OP_SQRT: return number(0.5) * whole_power(self, -1);
    case EPISOLVE_OP_SIN: return function(EPISOLVE_OP_COS, u);
    case EPISOLVE_OP_COS: return number(-1) * function(EPISOLVE_OP_SIN, u);
    case EPISOLVE_OP_TAN: return number(1) + self * self;
    case EPISOLVE_OP_TANH: return number(1) + number(-1) * self * self;
    default: return number(1);
    }
}

SymbolicSum Algebra::at_time(const SymbolicSum& formula, double t) {
    SymbolicSum sum;
    for (const auto& [monomial, coefficient] : formula) {
        SymbolicSum product = number(coefficient);
        for (const auto& [id, exponent] : monomial) {
            const SymbolicSum& value = value_of(id, t);
            product = product * power(value, number(exponent));
        }
        add_product(sum, {}, 1, product);
    }
    return sum;
}

const SymbolicSum& Algebra::value_of(std::size_t id, double t) {
    const std::pair key(id, t);
    if (!values_.contains(key)) {
        const SymbolicSum argument = at_time(atom(id).argument, t);
        switch (atom(id).op) {
        case EPISOLVE_OP_TIME: values_[key] = number(t); break;
        case EPISOLVE_OP_STATE:
        case EPISOLVE_OP_PARAMETER: values_[key] = make(atom(id)); break;
        case EPISOLVE_OP_ADD: values_[key] = argument; break;
        case EPISOLVE_OP_POWER: values_[key] = power(argument, atom(id).exponent); break;
        default: values_[key] = function(atom(id).op, argument);
        }
    }
    return values_[key];
}

} // namespace symbolic
