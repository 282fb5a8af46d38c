// Expressions that are read at one row after another, and so may hold `increase(X)`.
#pragma once

#include "solve/equations.hpp"

#include <span>
#include <vector>

namespace episolve {

/// Serves outputs, a sweep's bands and a fit's observations.
class RowFunction {
public:
    /// It reads the present `slots` at each row.
    RowFunction(const CompiledModel& model, const SlotValues& slots, std::vector<NodeId> nodes);
    RowFunction(const RowFunction&) = delete;
    RowFunction& operator=(const RowFunction&) = delete;

    [[nodiscard]] const std::vector<NodeId>& nodes() const { return function_.nodes(); }
    [[nodiscard]] bool holds_increase(std::size_t k) const { return holds_increase_[k]; }
    /// Those that the last row was evaluated with.
    [[nodiscard]] std::span<const double> slots() const {
        return (has_increases_ ? with_increases_ : slots_).values();
    }

    /// The next row is a run's first, in which whatever holds an increase is NaN.
    void begin() { before_.clear(); }
    /// The result is valid until the next call.
    std::span<const double> operator()(double t, const double* y);

private:
    const Model& model_;
    const SlotValues& slots_;
    std::vector<bool> holds_increase_;
    bool has_increases_;
    SlotValues with_increases_;
    NodeFunction growing_, function_;
    std::vector<double> before_, values_;
};

} // namespace episolve
