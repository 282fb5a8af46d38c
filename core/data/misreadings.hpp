// Signs that a file means something else than it is being read as. Each warning names the option
// that says so.
#pragma once

#include "data/records.hpp"

#include <span>

namespace episolve {

/// Several series read as one; or, under `sum`, a total added to its parts, or running totals
/// added over rows that come and go. `series` is in order of time. Empty if all looks well.
std::string pooling_warning(const Sheet& sheet, const SheetLayout& layout, const Records& records,
                            std::span<const Record> series, const SeriesOptions& options);

/// Adds a warning if the set's column `k` looks like a running total.
void warn_of_running_total(SeriesSet& set, const SeriesRequest::Column& column, std::size_t k);

/// For counts whose rows have no `label`: warns of gaps that would be counted into the next row,
/// and of dates that seem to begin their rows' intervals.
void warn_of_intervals(SeriesSet& set, const SheetLayout& layout, const Records& records,
                       const SeriesOptions& options, double origin);

} // namespace episolve
