// Finds the values that best explain some data.
#pragma once

#include "study/inference/loss.hpp"
#include "study/inference/minimise.hpp"
#include "study/inference/predictor.hpp"

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace episolve {

struct ObservedColumn {
    std::string name;
    /// The values that are not missing, and for each its index among the problem's times.
    std::vector<double> values;
    std::vector<std::size_t> times;
};

struct FitProblem {
    std::vector<Unknown> unknowns;
    /// They rise.
    std::vector<double> times;
    /// In the order of the predictor's observations. They hold no fewer values than there are
    /// unknowns.
    std::vector<ObservedColumn> columns;
    LossKind loss = LossKind::least_squares;
    /// Without it, a negative binomial's dispersion is estimated for each column.
    std::optional<double> dispersion;
    std::size_t starts = 1;
    std::uint64_t seed = 1;
    /// For each start.
    std::size_t max_evaluations = 3000;
};

struct FitAttempt {
    std::vector<double> start;
    std::vector<double> values;
    /// The sum of squares, or the negative log-likelihood. NaN if the start could not be solved.
    double loss = 0;
    bool converged = false;
    std::optional<std::size_t> corner;
    /// Why it has not converged.
    std::string message;
    /// For each column.
    std::vector<ErrorModel> errors;
};

/// The first start is the unknowns' own. The others are drawn between the bounds or, on a side
/// that has none, within a factor of ten of it.
std::vector<FitAttempt> attempt_fit(Predictor& predictor, const FitProblem& problem);

/// What a fit minimises, with the dispersions held. The first two arguments must outlive it.
Objective objective_of(Predictor& predictor, const FitProblem& problem,
                       std::vector<ErrorModel> errors);

/// The attempt with the least loss. A converged one wins against any that is not clearly lower.
const FitAttempt& best_attempt(const std::vector<FitAttempt>& attempts);

/// The means at the rows in which a column has a value.
std::vector<double> means_of_column(const FitProblem& problem, const Prediction& prediction,
                                    std::size_t column);

} // namespace episolve
