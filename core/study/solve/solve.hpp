// Runs, each with its trajectory, residuals, peaks and events, and a row in the table `runs`.
#pragma once

#include "study/solve/run.hpp"

namespace episolve {

struct SolveRequest {
    std::vector<std::shared_ptr<const PlannedRun>> runs;
    /// Tabulate them also for a method that gives more than one polynomial.
    bool coefficients = false;
};

void answer(const SolveRequest& request, Study& study);

} // namespace episolve
