// Intervals that follow the likelihood's profile, for where its curvature at the minimum misleads.
#pragma once

#include "study/inference/inference.hpp"

namespace episolve {

/// Replaces the intervals of `inference.on_ridge`, and warns of each end that it cannot find.
void profile_intervals(Predictor& predictor, const FitProblem& problem, const FitAttempt& fit,
                       Inference& inference);

} // namespace episolve
