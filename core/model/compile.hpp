// The first half of `compile_model`.
#pragma once

#include "model/draft.hpp"

namespace episolve {

/// Checked and scalar, but with its comparisons and floors as they were written, and no `flows`.
Draft lower_model(const ModelSpec& spec, const CompileOptions& options);

} // namespace episolve
