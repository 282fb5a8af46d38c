// How well a fit's estimates are known, from the Fisher information at its minimum.
#pragma once

#include "study/inference/attempts.hpp"

#include <set>
#include <string>
#include <vector>

namespace episolve {

/// The error and the interval are NaN where the data do not give them.
struct Estimate {
    std::string name;
    double value = 0;
    double std_error = 0;
    double lower = 0;
    double upper = 0;
};

struct Inference {
    /// The unknowns, and then any dispersions.
    std::vector<Estimate> estimates;
    /// Of the unknowns. It is zero for those on a bound. Where some cannot be told apart, it is a
    /// generalised inverse, which is still right for whatever the data do determine.
    Matrix covariance;
    double multiplier = 0;
    std::size_t observations = 0;
    /// Those that AIC counts: the error's variance or dispersions too.
    std::size_t parameters = 0;
    double degrees_of_freedom = 0;
    /// Pearson's statistic over the degrees of freedom; for least squares, the error's variance.
    double mean_square = 0;
    double log_likelihood = 0;
    double aic = 0;
    /// The unknowns whose intervals are left for `profile_intervals` to correct.
    std::set<std::size_t> on_ridge;
    std::vector<std::string> warnings;

    /// NaN unless both have standard errors.
    [[nodiscard]] double correlation(std::size_t i, std::size_t j) const;
    /// The interval of a fitted mean, by the delta method. With `positive`, on a log scale.
    [[nodiscard]] Estimate band(const Prediction& prediction, std::size_t row, bool positive) const;
};

/// `prediction` is at the values of `fit`, which has converged. `level` is such as 0.95.
Inference infer(const FitProblem& problem, const FitAttempt& fit, const Prediction& prediction,
                double level);

} // namespace episolve
