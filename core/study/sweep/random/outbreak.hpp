// What every stochastic sweep of an epidemic is asked: how many fell ill, and whether it died out.
#pragma once

#include "study/sweep/request.hpp"
#include "study/sweep/tables.hpp"

#include <optional>

namespace episolve {

/// The measures that `measure_outbreak` adds after the request's own.
inline constexpr std::size_t outbreak_measures = 2;

/// Adds a last state, which starts at the number of `infected` and counts each rise that a reaction
/// makes in it; and two last expressions, for that number and that state.
void count_infections(Model& model);
/// For a model that has had `count_infections`: adds the time of extinction and the final size.
void measure_outbreak(Sweep& sweep);

struct OutbreakOutcome {
    MeasureOutcome extinction, size;
};

/// Takes those measures, if it has them, out of the sweep and its outcome.
std::optional<OutbreakOutcome> take_outbreak(Sweep& sweep, SweepOutcome* outcome);

/// Adds to ID.outbreak, ID.extinction and ID.sizes, under the tables' present scenario.
void add_outbreak_tables(const SweepRequest& request, const OutbreakOutcome& outbreak,
                         SweepTables& tables, Study& study);

} // namespace episolve
