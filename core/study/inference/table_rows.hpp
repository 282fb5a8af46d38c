// The values of a table in time as parameters of their own, so that they can be estimated.
#pragma once

#include "model/spec.hpp"

#include <cstddef>
#include <string>
#include <vector>

namespace episolve {

/// "beta_1" for the first row of beta.
std::string row_parameter(const std::string& table, std::size_t row);

/// If `name` is a table, gives the model a parameter for each of its values, unless it has them,
/// and returns the table's times. Otherwise it returns none. Throws InputError if a name is taken.
std::vector<double> open_table(ModelSpec& spec, const Written& name);

} // namespace episolve
