// Readings from the Taylor polynomials of all lanes at once. No lane affects another.
#pragma once

#include "kernel/kernel.hpp"

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <span>

namespace episolve {

inline constexpr std::size_t most_lanes = 16;
struct alignas(64) LaneValues : std::array<double, most_lanes> {};

template <class Action> void for_each_lane(std::uint32_t lanes, Action action) {
    for (; lanes != 0; lanes &= lanes - 1) {
        action(static_cast<std::size_t>(std::countr_zero(lanes)));
    }
}

/// A step in each of `lanes` lanes. Every array holds a value a lane.
struct LaneStep {
    std::size_t lanes = 0;
    std::size_t degree = 0;
    /// Coefficient k, in powers of t - from, starts at coefficients[k * stride].
    const double* coefficients = nullptr;
    std::size_t stride = 0;
    const double* from = nullptr;
    const double* to = nullptr;
    const double* end_value = nullptr;
};

/// The best of sign * value in each lane so far, and its time.
struct LaneBest {
    double sign = 1;
    double* value = nullptr;
    double* time = nullptr;
};

/// A quantity must pass a level by this share of it, or rounding alone would turn switches.
inline constexpr double level_rounding = 8 * std::numeric_limits<double>::epsilon();

/// In each lane a level, and the side of it that a quantity is on: 1 above, or -1 below.
struct LaneLevel {
    const double* value = nullptr;
    const double* side = nullptr;
};

/// Some states of one lane, at those of some rising times that are due.
struct LaneSamples {
    struct Target {
        std::size_t state = 0;
        /// Where its values begin in `values`.
        std::size_t offset = 0;
    };
    std::span<const Target> targets;
    /// A time is due if its entry in `dues` is below `until`. Both lists end in `most_lanes`
    /// infinities.
    const double* times = nullptr;
    const double* dues = nullptr;
    double until = 0;
    /// No more times are taken. It is a multiple of `most_lanes`.
    std::size_t most = 0;
    double* values = nullptr;
    /// So many values of each target may be written, though those past the due times mean nothing.
    std::size_t room = 0;
};

/// Bits for the lanes that have a root, and for those that vector code could not settle.
struct LaneRoots {
    std::uint32_t found = 0;
    std::uint32_t unsettled = 0;
};

/// Compiled for one vector unit. `active` has a bit for each lane to be read.
struct LaneMath {
    /// The number of lanes must be a multiple of this.
    std::size_t width;
    /// Takes the step's ends into `best`. Returns the lanes that may do better between them.
    std::uint32_t (*screen)(const LaneStep& step, std::uint32_t active, const LaneBest& best);
    /// Looks inside each step for a maximum of sign * value, and writes it to `out`. `scratch` has
    /// room for 2 * degree * width values.
    LaneRoots (*refine)(const LaneStep& step, const LaneBest& out, double* scratch);
    /// Adds each step's integral to `totals`. weights[k] is 1 / (k + 1).
    void (*integrate)(const LaneStep& step, std::uint32_t active, const double* weights,
                      double* totals);
    /// Writes the derivative's coefficients to `out`, `lanes` apart, and after them its end value.
    void (*differentiate)(const LaneStep& step, double* out);
    /// Of the states that follow `first`'s. Returns how many times it took.
    std::size_t (*sample)(const LaneStep& first, std::size_t lane, const LaneSamples& samples);
    /// Writes the values at the steps' ends, in the active lanes.
    void (*evaluate)(const LaneStep& step, std::uint32_t active, double* values);
    /// A weighted sum of the states that follow `first`'s. `terms` has a row for its constant, and
    /// then one for each weight. `out` is as for `differentiate`.
    void (*combine)(const LaneStep& first, std::span<const std::size_t> states, const double* terms,
                    double* out);
    /// Encloses each step's values, cheaply and not tightly.
    void (*bound)(const LaneStep& step, double* low, double* high);
    /// Writes the first time at which each step leaves its side of the level, where it counts as
    /// starting. `scratch` has room for 2 * (degree + 1) * width values.
    LaneRoots (*find_exit)(const LaneStep& step, std::uint32_t active, const LaneLevel& level,
                           double* times, double* scratch);
};

/// For a single lane, or for a multiple of what the kind's vectors hold.
const LaneMath& lane_math(KernelKind kind, std::size_t lanes = most_lanes);

} // namespace episolve
