#pragma once

#include "pipeline/step.hpp"

namespace episolve {

StepKind report_step();

} // namespace episolve
