// Estimates of parameters and initial values from data, with their intervals.
#pragma once

#include "study/inference/request.hpp"
#include "study/study.hpp"

namespace episolve {

/// Finds the maximum of the likelihood or, with priors, of the posterior. Later requests may then
/// use the estimates, and draw from their joint distribution.
void answer(const FitRequest& request, Study& study);

} // namespace episolve
