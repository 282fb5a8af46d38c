// A series as the table of a parameter that varies with time.
#pragma once

#include "data/series.hpp"
#include "data/values.hpp"

namespace episolve {

/// From the set's one series and one column. Where rows cover intervals, a step holds each value
/// throughout its own, and a line or a spline passes through it at the middle. Throws InputError
/// at a censored value or a repeated time.
TimeTable table_from_series(SeriesSet set, Interpolation interpolation);

} // namespace episolve
