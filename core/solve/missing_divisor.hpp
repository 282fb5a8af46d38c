// The commonest cause of stiffness in an epidemic model: beta*S*I written for beta*S*I/N.
#pragma once

#include "solve/compiled_model.hpp"

#include <string>

namespace episolve {

/// Advice, if some rate is vastly above the model's linear ones at the start, and would be in
/// keeping with them if divided by the population. Otherwise empty.
std::string missing_divisor_advice(const CompiledModel& model, std::span<const double> slots,
                                   double from);

} // namespace episolve
