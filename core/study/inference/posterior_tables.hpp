// The tables and figures of a posterior's draws, and whether to trust them.
#pragma once

#include "numerics/nuts.hpp"
#include "study/inference/curves.hpp"

#include <string>
#include <vector>

namespace episolve {

struct PosteriorSummary {
    /// Both are of each sampled value. The intervals are at the request's level.
    std::vector<double> medians;
    std::vector<CurvePoint> intervals;
    /// Why the draws are unreliable, if they are.
    std::string doubt;
};

/// Often enough to be warned of.
bool diverge_often(const std::vector<Chain>& chains);

/// Adds ID, ID.draws and ID.summary with their figures, and warns of chains that have not mixed.
/// `draws` holds those of one chain after another.
PosteriorSummary add_posterior_tables(const Estimation& estimation,
                                      const std::vector<Chain>& chains, const Matrix& draws);

} // namespace episolve
