// The step `fit`: estimates parameters and initial values from data.
#pragma once

#include "pipeline/step.hpp"

namespace episolve {

StepKind fit_step();

} // namespace episolve
