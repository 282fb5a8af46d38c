// Intervals that follow the likelihood's profile, for where its curvature at the minimum misleads.
#pragma once

#include "study/inference/uncertainty.hpp"

namespace episolve {

/// Replaces the intervals of `found.on_ridge`, and warns of each end that it cannot find.
/// `minimum` is the objective's least point, under the errors of `found`.
void profile_intervals(const Objective& objective, const FitProblem& problem,
                       const TrialPoint& minimum, Uncertainty& found);

} // namespace episolve
