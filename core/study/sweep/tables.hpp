// Turns a sweep's outcome into tables, figures and messages.
#pragma once

#include "study/sweep/outcome.hpp"
#include "study/sweep/request.hpp"

namespace episolve {

void add_sweep_results(const SweepRequest& request, const PreparedSweep& prepared,
                       SweepOutcome outcome, Study& study);

/// Of the tables that `add_sweep_results` makes.
void add_sweep_figures(const SweepRequest& request, const PreparedSweep& prepared,
                       Results& results);

} // namespace episolve
