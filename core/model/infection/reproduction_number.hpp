// Rt, the effective reproduction number, as a plain node of the graph. Every kernel can then
// evaluate, expand and differentiate it like any other expression.
#pragma once

#include "model/model.hpp"

#include <cstddef>

namespace episolve {

/// The most forces of infection that feed each other. Rt costs about the cube of their number.
inline constexpr std::size_t most_coupled_forces = 64;

/// The spectral radius of F V^-1 at the present time, slots and uninfected states. It is NaN while
/// some of the infected have no way out. Throws NoThreshold.
NodeId effective_reproduction_number(Model& model);

} // namespace episolve
