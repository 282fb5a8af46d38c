#include "study/inference/spreads.hpp"

#include <boost/math/tools/minima.hpp>

#include <algorithm>
#include <cmath>

namespace episolve {
namespace {

/// What a standard deviation is large or small beside.
double size_of_values(const FitProblem& problem, const Noise& noise) {
    double size = 0;
    for (const std::size_t i : noise.data) {
        size = std::max(size, std::abs(problem.data[i].observed.value));
    }
    return noise.column->loss == LossKind::log_normal || size == 0 ? 1 : size;
}

} // namespace

std::vector<ErrorModel> first_errors(const FitProblem& problem) {
    constexpr double first_dispersion = 10;
    std::vector<ErrorModel> errors;
    for (const Noise& noise : problem.noises) {
        const ColumnModel& column = *noise.column;
        // A standard deviation starts small, or a prior would outweigh the data from the first.
        const double guess = problem.is_plain_least_squares() ? 1
                             : column.spread_prior            ? column.spread_prior->quantile(0.5)
                             : is_for_counts(column.loss)     ? first_dispersion
                                                              : size_of_values(problem, noise) / 20;
        errors.push_back({column.loss, column.spread.value_or(guess)});
    }
    return errors;
}

double log_likelihood(const FitProblem& problem, const Noise& noise, const ErrorModel& errors,
                      std::span<const double> means) {
    double sum = 0;
    for (const std::size_t i : noise.data) {
        sum += errors.log_likelihood(problem.data[i].observed, means[i]);
    }
    return sum;
}

SpreadFit fit_spread(const FitProblem& problem, const Noise& noise, std::span<const double> means) {
    const LossKind kind = noise.column->loss;
    const std::optional<Prior>& prior = noise.column->spread_prior;
    // Data without noise still differ from their means by the solver's error.
    double least = 1e-10 * size_of_values(problem, noise);
    double most = greatest_dispersion;
    if (kind == LossKind::negative_binomial) {
        least = 1e-4;
    } else {
        const auto n = static_cast<double>(noise.data.size());
        double squares = 0;
        bool is_censored = false;
        for (const std::size_t i : noise.data) {
            squares += ErrorModel{kind}.pearson({problem.data[i].observed.value}, means[i]);
            is_censored = is_censored || problem.data[i].observed.is_censored();
        }
        const double sd = std::max(std::sqrt(squares / n), least);
        if (!prior && !is_censored) {
            return {sd, 1 / std::sqrt(2 * n)};
        }
        most = 100 * sd;
    }
    if (prior) {
        most = std::min(std::max(most, prior->quantile(1 - 1e-6)), prior->density().upper);
        least = std::max(std::min(least, most / 2), prior->density().lower);
    }

    const auto loss = [&](double log_spread) {
        const double spread = std::exp(log_spread);
        const double total = log_likelihood(problem, noise, {kind, spread}, means) +
                             (prior ? prior->density().log(spread) : 0);
        return std::isfinite(total) ? -total : 1e300;
    };
    const auto [best, lowest] =
        boost::math::tools::brent_find_minima(loss, std::log(least), std::log(most), 26);
    if (most == greatest_dispersion && loss(std::log(most)) <= lowest + 1e-6) {
        return {greatest_dispersion, std::nan("")};
    }
    const double h = 0.01;
    const double curvature = (loss(best + h) - 2 * lowest + loss(best - h)) / (h * h);
    return {std::exp(best), 1 / std::sqrt(curvature)};
}

} // namespace episolve
