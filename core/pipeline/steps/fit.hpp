// The steps `fit` and `infer`, which estimate parameters and initial values from data.
#pragma once

#include "pipeline/step.hpp"

namespace episolve {

StepKind fit_step();
StepKind infer_step();

} // namespace episolve
