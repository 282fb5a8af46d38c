// How R0 responds to each parameter, also through the disease-free state that it is taken at.
#pragma once

#include "study/stability/next_generation.hpp"

#include <string>
#include <vector>

namespace episolve {

struct Elasticity {
    std::string parameter;
    /// The relative change in R0 for a relative change in the parameter. NaN if there is none.
    double value = 0;
};

/// `r0` is a positive, simple eigenvalue, of the matrices that `rest` gives. A vector, a matrix
/// or a table is scaled as a whole, and a small vector or matrix also element by element.
std::vector<Elasticity> elasticities_of_r0(FrozenModel& model, NextGeneration& generation,
                                           Subsystem& uninfected,
                                           const GenerationMatrices& matrices, double r0,
                                           const DiseaseFree& rest);

} // namespace episolve
