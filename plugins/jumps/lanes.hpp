// The direct method on a path in each lane, for small models whose rates change only at jumps.
#pragma once

#include <episolve/path.hpp>

namespace episolve::jumps {

/// Each path is the one that ExactJumps gives, to the bit. It leaves other models' paths alone.
void jump_in_lanes(const episolve_paths& paths);

} // namespace episolve::jumps
