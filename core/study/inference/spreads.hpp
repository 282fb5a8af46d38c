// The standard deviations and dispersions that suit given means.
#pragma once

#include "study/inference/problem.hpp"

#include <span>
#include <vector>

namespace episolve {

/// For each noise: its fixed spread, or one to start a search with.
std::vector<ErrorModel> first_errors(const FitProblem& problem);

struct SpreadFit {
    double value = 0;
    /// Of its logarithm. NaN at `greatest_dispersion`.
    double log_error = 0;
};

/// By maximum likelihood, or as the posterior's mode. `means` are those of all the data.
SpreadFit fit_spread(const FitProblem& problem, const Noise& noise, std::span<const double> means);

/// Of a noise's data.
double log_likelihood(const FitProblem& problem, const Noise& noise, const ErrorModel& errors,
                      std::span<const double> means);

} // namespace episolve
