#pragma once

#include "pipeline/step.hpp"

namespace episolve {

StepKind report_step();

/// A report step with these keys, for results that are already there. Throws InputError.
std::unique_ptr<Step> report_on(const Results& results, const YamlNode& keys);

} // namespace episolve
