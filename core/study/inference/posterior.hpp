// A problem's posterior density, in coordinates that have no bounds.
#pragma once

#include "study/inference/attempts.hpp"

#include <span>
#include <string>
#include <vector>

namespace episolve {

/// All that is sampled: the problem's unknowns, and then the spreads that are not fixed. A value
/// with one bound has the logarithm of its distance from it as its coordinate, and one with two
/// bounds a logit.
std::vector<Unknown> sampled_values(const FitProblem& problem);

/// For each noise, from all the sampled values.
std::vector<ErrorModel> errors_at(const FitProblem& problem, std::span<const double> values);

/// The posterior near a mode, roughly.
struct LocalNormal {
    Vector centre;
    /// Of the covariance.
    Matrix root;
    /// Unknowns that neither the data, priors nor bounds confine, so that there is no posterior.
    std::vector<std::string> unconfined{};
};

/// An unknown without a prior is uniform between its bounds. Without one, a standard deviation is
/// uniform on a log scale, and 1/sqrt(k) of a dispersion k is half-normal with scale 1.
/// One for each thread.
class Posterior {
public:
    /// Both must outlive it.
    Posterior(const FitProblem& problem, const ResponseModel& model);

    /// The density's logarithm, up to a constant. Minus infinity where the model cannot be solved,
    /// or cannot give the data.
    double operator()(const Vector& coordinates, Vector& gradient);

    [[nodiscard]] Vector values_at(const Vector& coordinates) const;
    /// From the Fisher information where the attempt ended, which it could solve.
    LocalNormal near(const FitAttempt& attempt);

private:
    /// Both add to `slopes_`, the derivatives by the values.
    double log_likelihood();
    double log_prior();

    const FitProblem& problem_;
    DataPredictor predictor_;
    std::vector<Unknown> sampled_;

    std::vector<double> values_, slopes_, by_mean_;
};

} // namespace episolve
