// From dated records to series: the window, sums, running totals and negative counts.
#pragma once

#include "data/layout.hpp"
#include "data/series.hpp"

namespace episolve {

/// As `DataFile::observations`. `layout` holds the rows that `where` keeps.
SeriesSet read_series(const Sheet& sheet, const SheetLayout& layout, bool is_wide,
                      const SeriesRequest& request, const DataOptions& options);

} // namespace episolve
