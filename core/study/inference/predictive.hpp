// Where new observations will fall: their own noise, on top of what is unknown of their mean.
#pragma once

#include "study/inference/loss.hpp"

namespace episolve {

/// Binomial counts are shares of their trials here.
struct Band {
    double lower = 0;
    double upper = 0;
};

/// For a fit. The distances to the ends of the mean's band and of the noise's add as squares, on a
/// log scale for what is positive (Zou and Donner, 2008). That is exact for normal and log-normal
/// errors. `multiplier` is the band's half-width in standard errors.
Band predicted_band(const ErrorModel& errors, double trials, double mean, Band of_mean,
                    double level, double multiplier);

/// For a posterior: one outcome of the noise. It keeps its place in the distribution as the mean
/// changes, so that a band made from many is smooth along a curve.
class NoiseDraw {
public:
    /// Both probabilities are uniform, and independent.
    NoiseDraw(const ErrorModel& errors, double probability, double second_probability);

    [[nodiscard]] double observation(double mean, double trials) const;

private:
    LossKind kind_;
    double probability_, normal_;
    /// The error for least squares. Otherwise it multiplies the mean: a negative binomial count is
    /// a Poisson count whose mean has a gamma factor.
    double effect_ = 1;
};

} // namespace episolve
