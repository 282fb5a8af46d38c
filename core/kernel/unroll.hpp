// Writes a program's recurrences out as straight-line code.
#pragma once

#include "kernel/code.hpp"
#include "kernel/tape.hpp"

#include <map>
#include <vector>

namespace episolve::kernel {

/// Each variable is one vector, of lanes or of packed elements, or else a scalar.
class Unroller {
public:
    /// `prepare` gets the work that is needed only when the coefficients change.
    Unroller(const Program& program, const Layout& layout, Arena& arena, Tape& prepare, Tape& main);

    /// The scalar state with which a state of the program begins.
    [[nodiscard]] std::size_t first_scalar(std::size_t state) const {
        return program_.packing.states.empty() ? state : program_.packing.states[state];
    }
    /// One of the controls, with the same value for all packed elements.
    ValueId load_control(std::size_t offset);

    ValueId& at(std::size_t variable, std::size_t k) {
        return values_[variable * (layout_.order + 1) + k];
    }

    /// The values of all variables, from those of the states.
    void evaluate(ValueId time);
    /// The states' series, computed and stored. `evaluate` comes first.
    void expand();

private:
    /// For a quotient by b = b_0 + g x: 1 / b_0, -g / b_0, and that times q_0.
    struct Divisor {
        ValueId reciprocal = no_value;
        ValueId weight = no_value;
        ValueId newest_weight = no_value;
    };

    void compute_order(std::size_t k);
    ValueId compute(VariableId id, std::size_t k);
    ValueId product(const Variable& v, std::size_t k);
    ValueId quotient(VariableId id, std::size_t k);
    /// g x for a variable that is a constant plus g x, and otherwise the variable itself.
    [[nodiscard]] Term varying_part(VariableId id) const;
    ValueId function(VariableId id, std::size_t k);
    ValueId shuffle(std::span<const Element> elements, std::size_t k);
    /// The sum of `terms` at order k, over `divisor`.
    ValueId linear(std::span<const Term> terms, std::size_t k, std::size_t divisor);
    ValueId coefficient(Coefficient coefficient, std::size_t divisor);

    const Program& program_;
    const Layout& layout_;
    Arena& arena_;
    Tape& prepare_;
    Tape& tape_;
    std::vector<ValueId> values_;
    /// By variable and order: a select's mask, or a function's k a_k.
    std::vector<ValueId> helpers_;
    std::map<std::array<std::size_t, 3>, ValueId> coefficients_;
    std::map<VariableId, Divisor> divisors_;
    ValueId time_ = no_value;
};

/// Writes a function of (t, y), or a whole Taylor step, as `Code::run` describes them.
void write_function(const Program& program, const Layout& layout, Unroller& unroller, Tape& tape);
void write_step(const Program& program, const Layout& layout, Unroller& unroller, Tape& tape);

} // namespace episolve::kernel
