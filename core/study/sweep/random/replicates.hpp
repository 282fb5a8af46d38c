// Replicates: members that differ by chance alone.
#pragma once

#include "study/sweep/tables.hpp"

#include <memory>

namespace episolve {

/// Each member of `design`, so many times in a row.
std::shared_ptr<const Design> replicated_design(std::shared_ptr<const Design> design,
                                                std::size_t replicates);

/// These add rows under the tables' present scenario.
/// ID.means: each measure's mean over the replicates of each point, if there are several of both.
void add_replicate_means(const SweepRequest& request, const Sweep& sweep,
                         const SweepOutcome& outcome, SweepTables& tables);
/// ID.paths: the banded quantities of a few members, spread over the sweep.
void add_sample_paths(const SweepRequest& request, const PreparedSweep& prepared,
                      const SweepOutcome& outcome, SweepTables& tables);
/// ID.deterministic: the same quantities without chance, if no name varies and that run succeeds.
void add_deterministic_curves(const SweepRequest& request, const PreparedSweep& prepared,
                              SweepTables& tables);

} // namespace episolve
