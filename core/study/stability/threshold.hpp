// R0 by the next-generation matrix (Diekmann, Heesterbeek and Metz 1990; van den Driessche and
// Watmough 2002).
#pragma once

#include "study/stability/elasticity.hpp"

#include <limits>
#include <string>
#include <vector>

namespace episolve {

struct InfectionText {
    std::string into;
    std::string rate;
};

struct Threshold {
    /// The state at which all else is taken. Empty if the model has no disease-free state.
    std::vector<double> state;
    /// False if the uninfected never settle, so that `state` is only the disease-free start.
    bool is_equilibrium = false;
    /// At `state`: those of the infected, and those of the uninfected among themselves.
    Spectrum eigenvalues;
    double r0 = std::numeric_limits<double>::quiet_NaN();
    double growth_rate = std::numeric_limits<double>::quiet_NaN();
    std::vector<Elasticity> elasticities;
    std::vector<InfectionText> infections;
    /// Why something is missing, or needs care.
    std::vector<std::string> warnings;
};

/// Gives as much as the model allows.
Threshold find_threshold(FrozenModel& model);

} // namespace episolve
