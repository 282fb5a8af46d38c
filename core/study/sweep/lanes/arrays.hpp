// What the members in lanes share with the method and with each part of the host.
#pragma once

#include "kernel/lane_interpreter.hpp"
#include "solve/observer.hpp"
#include "study/sweep/lanes/math.hpp"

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

    LaneArrays(const Steps& steps, std::span<const double> slots, TimeSpan run, KernelKind kind)
        : count(steps.lanes), states(steps.states), degree(steps.degree), from(steps.from),
          time(steps.time), state(steps.state), end(steps.end), coefficients(steps.coefficients),
          span(run), math(lane_math(kind, steps.lanes)), gathered_(slots.size()) {
        for (const double value : slots) {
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
    const LaneMath& math;
    /// The lanes whose members met something that only a solve of their own can settle or report.
    std::uint32_t lost = 0;

    [[nodiscard]] LaneStep step_of(std::size_t i) const {
        return {count, degree, coefficients + i * count, states * count,
                from,  time,   state + i * count};
    }

    [[nodiscard]] std::span<const double> slots() const { return slots_; }
    [[nodiscard]] double slot(std::size_t slot, std::size_t lane) const {
        return slots_[slot * count + lane];
    }
    void set_slot(std::size_t slot, std::size_t lane, double value) {
        slots_[slot * count + lane] = value;
        changed_ |= 1U << lane;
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
    std::vector<double> slots_, gathered_;
    std::uint32_t changed_ = ~0U;
};

/// Nodes at each lane's present time and state. The arrays must outlive it.
class LaneFunction {
public:
    LaneFunction(const Graph& graph, std::span<const NodeId> nodes, const LaneArrays& lanes)
        : interpreter_(graph, nodes, lanes.count), inputs_{lanes.count, lanes.slots().data(),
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
    std::vector<double> scratch_, values_, zeros_;
};

} // namespace episolve
