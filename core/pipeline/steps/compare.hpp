// The step `compare`: the errors of runs against a reference.
#pragma once

#include "pipeline/step.hpp"

namespace episolve {

StepKind compare_step();

} // namespace episolve
