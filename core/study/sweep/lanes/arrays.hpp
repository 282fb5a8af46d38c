// What the members in lanes share with the method and with each part of the host.
#pragma once

#include "kernel/lane_interpreter.hpp"
#include "study/sweep/lanes/rows.hpp"

#include <utility>
#include <vector>

namespace episolve {

/// Each array holds a value a lane, and the lane runs fastest.
class LaneArrays {
public:
    /// The method's own view: an `episolve_stepper` or `episolve_rate_lanes`.
    struct Steps {
        std::size_t lanes = 0, states = 0, degree = 0;
        const double* from = nullptr;
        double* time = nullptr;
        double* state = nullptr;
        double* end = nullptr;
        const double* coefficients = nullptr;
    };

    LaneArrays(const Steps& steps, std::span<const double> defaults, TimeSpan run, KernelKind unit)
        : count(steps.lanes), states(steps.states), degree(steps.degree), from(steps.from),
          time(steps.time), state(steps.state), end(steps.end), coefficients(steps.coefficients),
          span(run), kind(unit), math(lane_math(unit, steps.lanes)),
          rows(lane_row_math(unit, steps.lanes)), gathered_(defaults.size()) {
        last_.fill(run.to);
        for (const double value : defaults) {
            slots_.insert(slots_.end(), count, value);
        }
    }

    const std::size_t count, states, degree;
    const double* const from;
    double* const time;
    double* const state;
    double* const end;
    const double* const coefficients;
    const TimeSpan span;
    const KernelKind kind;
    const LaneMath& math;
    const LaneRowMath& rows;
    /// The lanes whose members met something that only a solve of their own can settle or report.
    std::uint32_t lost = 0;

    [[nodiscard]] LaneStep step_of(std::size_t i) const {
        return {count, degree, coefficients + i * count, states * count,
                from,  time,   state + i * count};
    }

    [[nodiscard]] std::uint32_t below(const double* a, const double* b) const {
        return rows.below(a, b, count);
    }
    [[nodiscard]] std::uint32_t nonzero(const double* row) const {
        return rows.nonzero(row, count);
    }
    [[nodiscard]] std::uint32_t reached(const double* due) const {
        return rows.reached(due, time, span, count);
    }
    [[nodiscard]] std::uint32_t at_last() const { return rows.at_most(last_.data(), time, count); }
    void fill(double* row, double value, std::uint32_t lanes) const {
        rows.fill(row, value, lanes, count);
    }
    /// Returns the lanes whose values are not finite.
    std::uint32_t copy(double* to, const double* row, std::uint32_t lanes) const {
        return rows.copy(to, row, 1, lanes, count);
    }

    [[nodiscard]] std::span<const double> slots() const { return slots_; }
    [[nodiscard]] double slot(std::size_t slot, std::size_t lane) const {
        return slots_[slot * count + lane];
    }
    void set_slot(std::size_t slot, std::size_t lane, double value) {
        slots_[slot * count + lane] = value;
        changed_ |= 1U << lane;
    }
    [[nodiscard]] const double* slot_row(std::size_t slot) const { return &slots_[slot * count]; }
    /// For a change to these lanes alone, of this slot or of later ones.
    double* edit_slot(std::size_t slot, std::uint32_t lanes) {
        changed_ |= lanes;
        return &slots_[slot * count];
    }
    /// Valid until the next call.
    std::span<const double> slots_of(std::size_t lane) {
        for (std::size_t j = 0; j < gathered_.size(); ++j) {
            gathered_[j] = slot(j, lane);
        }
        return gathered_;
    }
    /// The lanes in which a slot has been set since the last call.
    std::uint32_t take_changed() { return std::exchange(changed_, 0); }

private:
    AlignedValues slots_;
    std::vector<double> gathered_;
    LaneValues last_{};
    std::uint32_t changed_ = ~0U;
};

/// Nodes at each lane's present time and state. The arrays must outlive it.
class LaneFunction {
public:
    LaneFunction(const Graph& graph, std::span<const NodeId> nodes, const LaneArrays& lanes)
        : interpreter_(graph, nodes, lanes.count, lanes.kind), inputs_{lanes.count,
                                                                       lanes.slots().data(),
                                                                       lanes.state, lanes.time},
          scratch_(interpreter_.make_scratch()), values_(nodes.size() * lanes.count) {}

    /// From now on it is taken where the time and every state are zero.
    void move_to_origin(const LaneArrays& lanes) {
        zeros_.assign((lanes.states + 1) * lanes.count, 0);
        inputs_.states = inputs_.time = zeros_.data();
    }
    void evaluate() {
        if (!values_.empty()) {
            interpreter_.run(inputs_, scratch_, values_.data());
        }
    }
    /// Node k's row, as last evaluated.
    const double* operator[](std::size_t k) const { return &values_[k * inputs_.stride]; }

private:
    LaneInterpreter interpreter_;
    LaneInputs inputs_;
    AlignedValues scratch_, values_, zeros_;
};

} // namespace episolve
