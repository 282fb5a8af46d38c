// Draws from the joint distribution of a fit's estimates, as its covariance gives it.
#pragma once

#include "study/inference/estimation.hpp"
#include "study/inference/uncertainty.hpp"

namespace episolve {

/// They are normal, or Student's t as the intervals are, and cut off at the bounds. The objective
/// tells whether they keep to the likelihood, and so whether positive values are better drawn on a
/// log scale or on their own.
Sample normal_draws(const FitProblem& problem, const Uncertainty& found, const Objective& objective,
                    const TrialPoint& minimum);

} // namespace episolve
