// A numerical search for the equilibria that keep the initial state's conserved totals.
#pragma once

#include "study/stability/threshold.hpp"

#include <string>
#include <vector>

namespace episolve {

/// With more states than this, only the disease-free equilibrium is sought.
inline constexpr std::size_t most_states_searched = 200;

struct Equilibrium {
    /// NaN for a counter that goes on growing.
    std::vector<double> state;
    /// "disease-free" or "endemic"; "equilibrium" if the model names no infected states.
    std::string kind;
    /// Without the zeros of conserved sums.
    Spectrum eigenvalues;
    bool stable = false;
    /// "stable node", "unstable focus", "saddle" and the like, or "marginal".
    std::string type;
};

struct EquilibriumSearch {
    std::vector<Equilibrium> found;
    std::vector<ConservedSum> sums;
    /// Of such a continuum, `found` holds one point.
    bool has_continuum = false;
    std::size_t starts = 0;
};

/// In a model with flows or infected states, no state of an equilibrium is negative.
EquilibriumSearch find_equilibria(FrozenModel& model, const Threshold& threshold);

} // namespace episolve
