// The step `solve`: one run, or one for each combination of the values that it varies.
#pragma once

#include "pipeline/step.hpp"

namespace episolve {

StepKind solve_step();

} // namespace episolve
