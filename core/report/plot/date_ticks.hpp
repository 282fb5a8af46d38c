// Ticks on the calendar's days, months and years.
#pragma once

#include "report/plot/plot.hpp"

namespace episolve::report {

/// For a scale that has its range and a `day_zero`: replaces its ticks, and its label if that is
/// just "t". Over a few days or less, or outside the calendar, it stays a scale of numbers and
/// loses its `day_zero`.
void use_date_ticks(Scale& scale);

} // namespace episolve::report
