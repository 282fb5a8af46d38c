// Second solves of a few members, which tell whether a sweep's results can be believed.
#pragma once

#include "study/sweep/outcome.hpp"

#include <cstddef>

namespace episolve {

struct SampleVerdict {
    /// The solves whose error could be estimated.
    std::size_t checked = 0;
    /// One of them is unreliable or nearly so, and so any other may be.
    bool is_doubtful = false;
};

/// Estimates the error, as `solve` does, of solves spread over the sweep and of the members with
/// extreme factors and measures. Which they are depends on the outcome alone.
SampleVerdict check_sample(const Sweep& sweep, const SweepOutcome& outcome, std::size_t threads);

/// Sets each measure's `is_noise`. A real difference between its least and its greatest member is
/// still there when both are solved as tightly as can be; one made of errors is not.
void find_noise(const Sweep& sweep, SweepOutcome& outcome);

} // namespace episolve
