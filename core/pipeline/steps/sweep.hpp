// The `sweep` step: many solves that differ in parameters and initial values.
#pragma once

#include "pipeline/step.hpp"

namespace episolve {

StepKind sweep_step();

} // namespace episolve
