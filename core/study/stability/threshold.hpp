// All that is known at the disease-free state: R0, the growth rate, and what they depend on.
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
    /// Its `state`, at which all else is taken, is empty if the model has none.
    DiseaseFree disease_free;
    /// At that state. Of a large model, only the growth rate.
    Spectrum eigenvalues;
    double r0 = std::numeric_limits<double>::quiet_NaN();
    double growth_rate = std::numeric_limits<double>::quiet_NaN();
    std::vector<Strain> strains;
    std::vector<Elasticity> elasticities;
    std::vector<InfectionText> infections;
    /// Why something is missing, or needs care.
    std::vector<std::string> warnings;
};

/// Gives as much as the model allows.
Threshold find_threshold(FrozenModel& model, NextGeneration& generation);

} // namespace episolve
