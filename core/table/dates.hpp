// The dates of a table's times.
#pragma once

#include "table/table.hpp"

#include <string>

namespace episolve {

/// The day on which time `t` falls, as "2020-03-01". `day_zero` is that of t = 0, in days since
/// 1970-01-01. Empty for a missing time, or one outside the years 1 to 9999.
std::string date_at(double t, double day_zero);

/// Keeps `day_zero` in the table's origin, from which reports put dates on axes. If the table has
/// times in `t`, it also gains a last column, `date`, unless it has one or `date_is_taken`: the
/// model has that name for something else. Call it when the table is complete.
void add_dates(Table& table, double day_zero, bool date_is_taken = false);

} // namespace episolve
