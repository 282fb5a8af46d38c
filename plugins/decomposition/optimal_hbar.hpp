// The value of homotopy analysis's control parameter that leaves the least residual.
#pragma once

#include <episolve/fractional_powers.hpp>

namespace episolve {

struct OptimalHbar {
    double hbar = -1;
    /// The integral over the interval of the squared residuals, summed over the states.
    double squared_residual = 0;
};

/// Searches from -2 to 0. `terms` are those for hbar = -1, each with a series for every state.
OptimalHbar optimal_hbar(const Problem& problem, FractionalPowers& powers, const Interval& interval,
                         const std::vector<std::vector<CappedSeries>>& terms);

} // namespace episolve
