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

struct Uncertainty {
    /// The unknowns, and then the estimated spreads, unless the fit is plain least squares.
    std::vector<Estimate> estimates;
    /// Of the unknowns. It is zero for those on a bound. Where some cannot be told apart, it is a
    /// generalised inverse, which is still right for whatever the data do determine.
    Matrix covariance;
    /// For each noise. An estimated standard deviation allows for the degrees of freedom.
    std::vector<ErrorModel> errors;

    /// Those of the intervals' t distribution: infinite if no spread is estimated.
    double t_freedom = 0;
    double multiplier = 0;
    /// Those that AIC counts: the spreads too, and of one with a prior the share left to the data.
    double parameters = 0;
    double degrees_of_freedom = 0;
    /// Pearson's statistic over the degrees of freedom.
    double pearson = 0;
    /// The unknowns that can change with no effect on the fit.
    std::vector<std::string> undetermined;
    /// The unknowns whose intervals are left for `profile_intervals` to correct.
    std::set<std::size_t> on_ridge;
    std::vector<std::string> warnings;

    /// NaN unless both have standard errors.
    [[nodiscard]] double correlation(std::size_t i, std::size_t j) const;
    /// The interval of a fitted mean with these slopes by the unknowns, by the delta method.
    [[nodiscard]] Estimate band(double mean, const Vector& slopes, LossKind loss) const;
};

/// Rows whose products add up to the information on the unknowns: the data's, and then the priors'.
Matrix information_rows(const FitProblem& problem, std::span<const double> values,
                        const Prediction& prediction, std::span<const ErrorModel> errors);

/// The unknowns of each direction in the null space of these columns of the information.
std::vector<std::vector<std::string>> flat_directions(const FitProblem& problem,
                                                      const Factorisation& information,
                                                      std::span<const std::size_t> columns);

/// `prediction` is at the values of `fit`, which has converged.
Uncertainty uncertainty_of(const FitProblem& problem, const FitAttempt& fit,
                           const Prediction& prediction);

} // namespace episolve
