// The sides of a flow: "S", "S[dose=none]" or "2 A + B".
#pragma once

#include "base/error.hpp"

#include <vector>

namespace episolve {

struct SideTerm {
    /// A name, perhaps with labels.
    Written state;
    double amount = 1;
};

/// The outside has no terms. Throws InputError.
std::vector<SideTerm> terms_of_side(const Written& side);

} // namespace episolve
