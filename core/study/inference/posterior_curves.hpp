// The curves of a posterior's draws, and of new observations around them.
#pragma once

#include "numerics/random.hpp"
#include "study/inference/curves.hpp"

namespace episolve {

/// The median and the bands, from up to 1,000 of the draws: columns of all the sampled values, in
/// random order. It warns of any that cannot be solved as far as the forecast.
std::vector<CurvePoint> posterior_points(const Estimation& estimation, const Matrix& draws,
                                         const CurveGrid& grid, RandomStream& random);

} // namespace episolve
