// Each state's derivative as an author would write it: the sum of its flows, moves and equation.
#pragma once

#include "model/model.hpp"
#include "table/table.hpp"

#include <vector>

namespace episolve {

/// Groups and stages are not written out. With named dimensions, each array shows its own as
/// indices. What concerns a part alone, such as `S[child]`, is an entry of its own after the
/// states.
std::vector<NamedText> written_equations(const ModelSpec& spec, const Model& model);

} // namespace episolve
