// Finds the values that best explain some data.
#pragma once

#include "study/inference/problem.hpp"

#include <optional>
#include <string>
#include <vector>

namespace episolve {

struct FitAttempt {
    std::vector<double> start{};
    std::vector<double> values{};
    /// The negative logarithm of the likelihood times any priors; for plain least squares, the sum
    /// of squares. NaN if the start could not be solved.
    double loss = 0;
    double log_likelihood = 0;
    bool converged = false;
    std::optional<std::size_t> corner{};
    /// Why it has not converged.
    std::string message{};
    /// For each noise.
    std::vector<ErrorModel> errors{};
    std::size_t solves = 0;
};

/// The first start is the unknowns' own. The others are drawn from the priors, or between the
/// bounds or, on a side that has none, within a factor of ten of it. The threads change no result.
std::vector<FitAttempt> attempt_fit(const FitProblem& problem, const ResponseModel& model,
                                    std::size_t threads);

/// What a fit minimises, with the spreads held. The first two arguments must outlive it.
Objective objective_of(DataPredictor& predictor, const FitProblem& problem,
                       std::vector<ErrorModel> errors);

/// The attempt with the least loss. A converged one wins against any that is not clearly lower.
const FitAttempt& best_attempt(const std::vector<FitAttempt>& attempts);

} // namespace episolve
