// What a comparison measures runs against: another run, exact formulas, or a tight solve.
#pragma once

#include "study/solve/run.hpp"
#include "table/table.hpp"

#include <string>
#include <vector>

namespace episolve {

/// Each gives a trajectory at the run's output times, and throws std::runtime_error if it cannot.
/// A reference that an event stops ends there.

/// Solves `reference` again only if its own rows lack one of those times.
Table reference_from_run(const PlannedRun& reference, const PlannedRun& run, const Study& study);
Table reference_from_formulas(const std::vector<Definition>& formulas, const PlannedRun& run,
                              const Study& study);
/// With the default method where it can, else with the installed method that suits the model.
Table computed_reference(const PlannedRun& run, const Study& study);

/// The columns that the formulas give for this run. Throws InputError if one is at fault.
std::vector<std::string> columns_of_formulas(const std::vector<Definition>& formulas,
                                             const PlannedRun& run);

/// Its states, then its outputs.
std::vector<std::string> column_names_of(const Model& model);
/// Those of `columns` that a name stands for: itself, or one a group. Throws InputError for none.
std::vector<std::string> columns_named(const Written& name,
                                       const std::vector<std::string>& columns);

} // namespace episolve
