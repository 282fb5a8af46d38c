// Every kind of step.
#pragma once

#include "pipeline/step.hpp"

#include <span>

namespace episolve {

std::span<const StepKind> step_kinds();

} // namespace episolve
