// Whether Markov chains have mixed (Vehtari, Gelman, Simpson, Carpenter and Buerkner, 2021).
#pragma once

#include <cstddef>
#include <span>

namespace episolve {

/// Both are NaN if all the draws are equal.
struct Mixing {
    /// The larger of the rank-normalised split R-hats of the draws and of their distances from the
    /// median. It is near 1 where the halves of all chains agree in place and in width.
    double rhat = 0;
    /// The bulk effective sample size: as many independent draws would locate the centre as well.
    double ess = 0;
};

/// `draws` holds one chain after another. They are of one length, which is at least 8.
Mixing mixing_of(std::span<const double> draws, std::size_t chains);

} // namespace episolve
