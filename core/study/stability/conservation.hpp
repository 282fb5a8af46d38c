// Weighted sums of states that the equations keep constant.
#pragma once

#include "study/stability/frozen.hpp"

#include <cstddef>
#include <span>
#include <vector>

namespace episolve {

struct ConservedSum {
    /// A weight for every state of the model.
    std::vector<double> weights;
    /// The state that this sum determines. Its weight is 1 here and 0 in the other sums.
    std::size_t pivot = 0;
};

/// A basis of the sums over `members` that are conserved while the other states are zero. They
/// hold for the present parameters, so births that balance deaths count.
std::vector<ConservedSum> conserved_sums(FrozenModel& model, std::span<const std::size_t> members);

} // namespace episolve
