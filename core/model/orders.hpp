// The orders of a fractional model's derivatives.
#pragma once

#include "model/model.hpp"

#include <span>
#include <string>
#include <vector>

namespace episolve {

class Draft;

/// Call once the model has its reactions. Throws InputError.
void add_orders(Draft& draft);
/// Call once it has its flows.
void warn_of_unequal_orders(Model& model);

/// Each state's, for these slots. Empty unless the model has an `order`.
std::vector<double> order_values(const Model& model, std::span<const double> slots);
/// Why these cannot be the states' orders, or nothing.
std::string order_fault(const Model& model, std::span<const double> orders);
/// A warning if a flow joins two states whose orders differ, or nothing.
std::string unequal_orders_warning(const Model& model, std::span<const double> orders);

} // namespace episolve
