// Lists, matrices and pairs as tensors: which dimensions they run along, and in what order.
#pragma once

#include "model/draft.hpp"
#include "model/lowering.hpp"

#include <functional>
#include <string>
#include <vector>

namespace episolve {

/// Lists within lists, with the length at each depth and the innermost items in order.
struct NestedList {
    std::vector<std::size_t> lengths;
    std::vector<Tensor> items;
};

/// Each depth takes the one dimension that its length fits. `hint`, if given, is the shape that is
/// wanted. `place` is called only for a fault.
Tensor stacked(Draft& draft, const NestedList& list, const Shape* hint,
               const std::function<Place()>& place);

/// The message for a row that differs from the first.
std::string ragged_row(std::size_t length, std::size_t first_length);

/// Any value but a table in time. An element that uses no names comes back as a constant node.
Tensor lower_value(Draft& draft, const NamedValue& value, const Shape* hint);

/// The dimensions of a value's own lists or labels, which are known before its items are.
Shape listed_shape(const Draft& draft, const NamedValue& value);

} // namespace episolve
