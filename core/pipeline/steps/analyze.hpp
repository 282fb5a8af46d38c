// The step `analyze`: R0, the growth rate, and the equilibria.
#pragma once

#include "pipeline/step.hpp"

namespace episolve {

StepKind analyze_step();

} // namespace episolve
