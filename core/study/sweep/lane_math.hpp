// Readings from the Taylor polynomials of all lanes at once. No lane affects another.
#pragma once

#include "kernel/kernel.hpp"

#include <cstddef>
#include <cstdint>

namespace episolve {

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

/// Of `refine`: bits for the lanes that have a maximum, and for those that it could not settle.
struct LaneMaxima {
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
    LaneMaxima (*refine)(const LaneStep& step, const LaneBest& out, double* scratch);
    /// Adds each step's integral to `totals`. weights[k] is 1 / (k + 1).
    void (*integrate)(const LaneStep& step, std::uint32_t active, const double* weights,
                      double* totals);
    /// Writes the derivative's coefficients to `out`, `lanes` apart, and after them its end value.
    void (*differentiate)(const LaneStep& step, double* out);
    /// One lane's values at `count` times. It may read up to `width` times past the last.
    void (*sample)(const LaneStep& step, std::size_t lane, const double* times, std::size_t count,
                   double* values);
};

const LaneMath& lane_math(KernelKind kind);

} // namespace episolve
