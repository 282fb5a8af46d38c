// The figures of a sweep's tables.
#pragma once

#include "study/sweep/fitted_data.hpp"

namespace episolve {

/// `prepared` is of any of the scenarios.
void add_sweep_figures(const SweepRequest& request, const PreparedSweep& prepared,
                       const FittedDataOfBands& data, Results& results);

} // namespace episolve
