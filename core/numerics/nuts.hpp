// The no-U-turn sampler (Hoffman and Gelman, 2014), with a dense metric.
//
// Each iteration gives the position a random momentum, and follows Hamilton's equations by leapfrog
// steps, doubling the trajectory forwards or backwards until its ends approach each other. The next
// draw is one of its points, chosen by their densities (Betancourt, 2017).
//
// The metric is a guess at the covariance. Where it is good, all directions look alike, a straight
// ridge is no obstacle, and a few steps cross the distribution.
#pragma once

#include "numerics/matrix.hpp"
#include "numerics/random.hpp"

#include <cstddef>
#include <functional>

namespace episolve {

/// Up to a constant, and with its gradient. Where there is no density it is not finite.
using LogDensity = std::function<double(const Vector& x, Vector& gradient)>;

struct ChainSettings {
    /// It is 20 or more. The warm-up ends sooner once there is nothing left to tune.
    std::size_t warmup = 1000;
    std::size_t samples = 1000;
    /// Shorter steps from the first, which follow sharper bends at a higher cost.
    bool cautious = false;
};

struct Chain {
    /// A column for each.
    Matrix draws;
    /// Iterations whose trajectory broke down, so that some region may be missed.
    std::size_t divergences = 0;
    /// Those that the warm-up took.
    std::size_t warmup = 0;
    /// Of the density, in all.
    std::size_t evaluations = 0;
};

/// The density is finite at `start`. `root` times its transpose is the first guess at the
/// covariance. `drawn` is called after each draw.
Chain sample_chain(const LogDensity& density, const Vector& start, Matrix root,
                   ChainSettings settings, RandomStream& random,
                   const std::function<void()>& drawn = {});

} // namespace episolve
