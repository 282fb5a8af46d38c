// From written expressions to graph nodes, a node for each element.
#pragma once

#include "model/draft.hpp"

#include <utility>
#include <vector>

namespace episolve {

struct LoweringOptions {
    /// The shape that is wanted, if it is known. It settles which dimensions a list runs along.
    const Shape* hint = nullptr;
    /// It is read row by row, or only named, and so may hold an increase.
    bool allows_increase = false;
    /// It is a parameter's or a state's own value. It may then be a date, and its plain numbers
    /// stay constants, as they get named slots later.
    bool is_declared = false;
};

/// Whether it is shaped like 2020-03-13.
bool is_iso_date(std::string_view text);

/// Every name in it must already have its tensor. Comparisons and floors stay plain nodes.
Tensor lower_expression(Draft& draft, const Written& written, const LoweringOptions& options = {});
/// The same, for what must be a single number. `what` names it.
NodeId lower_number(Draft& draft, const Written& written, std::string_view what,
                    const LoweringOptions& options = {});
/// The same, for a date or a number of days that follows neither time nor a state.
NodeId lower_fixed_time(Draft& draft, const Written& written, std::string_view what);

/// The draft's symbols that the text uses, each with its offset.
std::vector<std::pair<Symbol*, std::size_t>> symbols_used(Draft& draft, const Written& written);

/// Throws InputError unless `given` can be broadcast to `wanted`. `what` names the user.
void check_shape(const Draft& draft, const Shape& given, const Shape& wanted, std::string_view what,
                 const Place& place);
/// The same value in a shape that it can be broadcast to.
Tensor broadcast(Draft& draft, Tensor value, const Shape& shape, const Place& place);

} // namespace episolve
