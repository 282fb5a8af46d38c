// Tables in time, as piecewise cubics.
#pragma once

#include "model/draft.hpp"

namespace episolve {

/// Adds a table that has passed `check_table` to the model's inputs, and gives the node of its
/// value.
NodeId add_input(Draft& draft, const std::string& name, const TimeTable& table);

/// A table that uses parameters, as an expression that switches at each of its times. So it can be
/// swept, fitted and changed by events as any other expression can.
Tensor lower_table(Draft& draft, const std::string& name, const WrittenTable& table,
                   const Shape* hint);

/// Throws InputError unless the table has a value for each of two or more rising times.
void check_table(const std::string& name, const TimeTable& table);

} // namespace episolve
