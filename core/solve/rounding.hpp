// How much rounding can change a model's rates.
#pragma once

#include "solve/equations.hpp"

#include <vector>

namespace episolve {

/// A running error analysis of the graph (Wilkinson, 1963), to first order. For an opaque model,
/// the change in the rates when the states change in their last bits.
class RateRounding {
public:
    RateRounding(const CompiledModel& model, const SlotValues& slots)
        : model_(model), slots_(slots), equations_(model, slots) {}

    /// Writes a bound for each state's rate, or 0 where there is no finite one.
    void bounds(double t, const double* y, double* out);

private:
    /// The error is in units of epsilon.
    struct Rounded {
        double value = 0;
        double error = 0;
    };

    void analyse(double t, const double* y, double* out);
    void sample(double t, const double* y, double* out);
    [[nodiscard]] Rounded operate(Op op, std::span<const NodeId> operands) const;

    const CompiledModel& model_;
    const SlotValues& slots_;
    Equations equations_;
    std::vector<NodeId> nodes_;
    std::vector<Rounded> known_;
};

} // namespace episolve
