#include "study/inference/inference.hpp"

#include "base/text.hpp"
#include "numerics/norms.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>

namespace episolve {
namespace {

constexpr double unknown_number = std::numeric_limits<double>::quiet_NaN();

Estimate with_interval(std::string name, double value, double error, double multiplier,
                       bool on_log_scale) {
    const double reach = multiplier * error;
    if (on_log_scale) {
        const double factor = std::exp(reach / value);
        return {std::move(name), value, error, value / factor, value * factor};
    }
    return {std::move(name), value, error, value - reach, value + reach};
}

/// The slopes over the errors' standard deviations. Also adds up Pearson's statistic.
Matrix weighted_slopes(const FitProblem& problem, const FitAttempt& fit,
                       const Prediction& prediction, double& pearson) {
    std::size_t rows = 0;
    for (const ObservedColumn& column : problem.columns) {
        rows += column.values.size();
    }
    Matrix slopes = zero_matrix(rows, fit.values.size());
    for (std::size_t c = 0, i = 0; c < problem.columns.size(); ++c) {
        const ObservedColumn& column = problem.columns[c];
        for (std::size_t k = 0; k < column.values.size(); ++k, ++i) {
            const std::size_t row = c * problem.times.size() + column.times[k];
            const double mean = prediction.means[row];
            if (problem.loss != LossKind::least_squares && mean <= least_mean) {
                continue;
            }
            const double deviation = std::sqrt(fit.errors[c].variance(mean));
            pearson += std::pow((column.values[k] - mean) / deviation, 2);
            for (std::size_t j = 0; j < fit.values.size(); ++j) {
                slopes(i, j) = prediction.slopes(row, j) / deviation;
            }
        }
    }
    return slopes;
}

/// Marks the unknowns that can change together with no effect on the fit.
std::vector<bool> undetermined(const FitProblem& problem, const Factorisation& information,
                               std::span<const std::size_t> free, Inference& inference) {
    std::vector<bool> marked(problem.unknowns.size());
    const Matrix directions = information.null_space();
    for (const auto& direction : directions.colwise()) {
        std::vector<std::string> names;
        for (std::size_t k = 0; k < free.size(); ++k) {
            if (direction[k] != 0) {
                marked[free[k]] = true;
                names.push_back(problem.unknowns[free[k]].name);
            }
        }
        inference.warnings.push_back(
            names.size() == 1
                ? fmt::format("{} has no effect on what is observed, so its value is no estimate",
                              names[0])
                : fmt::format("{} cannot be told apart: other values fit the data just as well, so "
                              "these have no standard errors; fix one of them, or observe more",
                              listed(names)));
    }
    return marked;
}

void add_dispersions(const FitProblem& problem, const Prediction& prediction,
                     Inference& inference) {
    for (std::size_t c = 0; c < problem.columns.size(); ++c) {
        const ObservedColumn& column = problem.columns[c];
        const DispersionFit k =
            fit_dispersion(column.values, means_of_column(problem, prediction, c));
        const std::string name =
            problem.columns.size() == 1 ? "dispersion" : "dispersion[" + column.name + "]";
        inference.estimates.push_back(
            with_interval(name, k.value, k.value * k.log_error, inference.multiplier, true));
        if (k.value == greatest_dispersion) {
            inference.warnings.push_back(fmt::format(
                "{} rests on its upper bound: {} varies no more than Poisson counts do, so use "
                "`loss: poisson`",
                name, column.name));
        }
    }
}

/// A long ridge in the likelihood is seldom straight, and the curvature at one point of it then
/// understates how far it runs.
void look_for_ridge(std::size_t i, std::size_t j, Inference& inference) {
    // Each profile costs several fits.
    constexpr Eigen::Index most_profiled = 12;
    const auto is_loose = [&](std::size_t k) {
        return inference.estimates[k].std_error > 0.1 * std::abs(inference.estimates[k].value);
    };
    const double correlation = inference.correlation(i, j);
    const auto is_ridge = [&](bool loose) {
        return std::abs(correlation) > (loose ? 0.95 : 0.995);
    };
    if (!is_ridge(is_loose(i) || is_loose(j))) {
        return;
    }
    const bool profiled = inference.covariance.rows() <= most_profiled && inference.multiplier > 0;
    if (profiled) {
        inference.on_ridge.insert({i, j});
    }
    if (!profiled || is_ridge(is_loose(i) && is_loose(j))) {
        inference.warnings.push_back(
            fmt::format("{} and {} can hardly be told apart: their correlation is {:.4f}{}",
                        inference.estimates[i].name, inference.estimates[j].name, correlation,
                        profiled ? "" : ", and their intervals may be too narrow"));
    }
}

void add_cautions(const FitProblem& problem, const FitAttempt& fit,
                  std::span<const std::size_t> free, Inference& inference) {
    std::vector<std::string>& warnings = inference.warnings;
    for (std::size_t i = 0; i < fit.values.size(); ++i) {
        const Estimate& estimate = inference.estimates[i];
        if (std::ranges::find(free, i) == free.end()) {
            warnings.push_back(fmt::format(
                "{} rests on its {} bound, {}; it has no standard error, and the others' treat it "
                "as known",
                estimate.name, estimate.value <= problem.unknowns[i].lower ? "lower" : "upper",
                estimate.value));
        } else if (problem.unknowns[i].is_positive(estimate.value) &&
                   estimate.std_error > estimate.value) {
            warnings.push_back(fmt::format("the data say little about {}: its standard error is "
                                           "larger than itself, and its interval is only a hint",
                                           estimate.name));
        }
        for (std::size_t j = 0; j < i; ++j) {
            look_for_ridge(j, i, inference);
        }
    }
    if (fit.corner) {
        warnings.push_back(fmt::format(
            "the loss has a corner in {} at its minimum, as when a switch or an event falls on a "
            "row of the data, so the standard errors are rough",
            problem.unknowns[*fit.corner].name));
    }
    const double freedom = inference.degrees_of_freedom;
    if (freedom == 0) {
        warnings.emplace_back("there are only as many values as estimates, so nothing is left to "
                              "show how well the model fits");
    } else if (problem.loss == LossKind::poisson &&
               inference.mean_square > std::max(1.5, 1 + 4 * std::sqrt(2 / freedom))) {
        warnings.push_back(fmt::format(
            "the counts vary {:.3g} times as much as Poisson counts would, so the intervals are "
            "too narrow; try `loss: negative-binomial`",
            inference.mean_square));
    }
}

} // namespace

double Inference::correlation(std::size_t i, std::size_t j) const {
    return covariance(i, j) / (estimates[i].std_error * estimates[j].std_error);
}

Estimate Inference::band(const Prediction& prediction, std::size_t row, bool positive) const {
    const Vector slopes = prediction.slopes.row(row);
    const double error = std::sqrt(std::abs(slopes.dot(covariance * slopes)));
    const double mean = prediction.means[row];
    return with_interval("", mean, error, multiplier, positive && mean > 0);
}

Inference infer(const FitProblem& problem, const FitAttempt& fit, const Prediction& prediction,
                double level) {
    const std::size_t count = fit.values.size();
    std::vector<std::size_t> free;
    for (std::size_t j = 0; j < count; ++j) {
        if (!problem.unknowns[j].is_on_bound(fit.values[j]) ||
            max_norm(as_span(prediction.slopes.col(j))) == 0) {
            free.push_back(j);
        }
    }
    double pearson = 0;
    const Matrix slopes = weighted_slopes(problem, fit, prediction, pearson);
    const Factorisation information(columns_of(slopes, free), collinear);

    Inference inference;
    const bool is_least_squares = problem.loss == LossKind::least_squares;
    const bool has_dispersions = problem.loss == LossKind::negative_binomial && !problem.dispersion;
    const auto n = static_cast<double>(slopes.rows());
    const double freedom = n - static_cast<double>(information.rank());
    inference.observations = slopes.rows();
    inference.degrees_of_freedom = freedom;
    inference.mean_square = freedom > 0 ? pearson / freedom : unknown_number;
    const bool knows_spread = !is_least_squares && !has_dispersions;
    inference.multiplier = knows_spread
                               ? interval_multiplier(level, std::numeric_limits<double>::infinity())
                           : freedom > 0 ? interval_multiplier(level, freedom)
                                         : unknown_number;
    inference.parameters =
        count + (is_least_squares ? 1 : 0) + (has_dispersions ? problem.columns.size() : 0);
    inference.log_likelihood =
        is_least_squares ? -n / 2 * (std::log(2 * std::numbers::pi * fit.loss / n) + 1) : -fit.loss;
    inference.aic = 2 * (static_cast<double>(inference.parameters) - inference.log_likelihood);

    const Matrix inverse = information.normal_inverse();
    inference.covariance = zero_matrix(count, count);
    for (std::size_t j = 0; j < free.size(); ++j) {
        for (std::size_t i = 0; i < free.size(); ++i) {
            inference.covariance(free[i], free[j]) =
                inverse(i, j) * (is_least_squares ? inference.mean_square : 1);
        }
    }
    const std::vector<bool> is_open = undetermined(problem, information, free, inference);
    for (std::size_t j = 0; j < count; ++j) {
        const Unknown& unknown = problem.unknowns[j];
        const double value = fit.values[j];
        const double error = is_open[j] || unknown.is_on_bound(value)
                                 ? unknown_number
                                 : std::sqrt(inference.covariance(j, j));
        Estimate estimate = with_interval(unknown.name, value, error, inference.multiplier,
                                          unknown.is_positive(value));
        estimate.lower = std::max(estimate.lower, unknown.lower);
        estimate.upper = std::min(estimate.upper, unknown.upper);
        inference.estimates.push_back(std::move(estimate));
    }
    if (has_dispersions) {
        add_dispersions(problem, prediction, inference);
    }
    add_cautions(problem, fit, free, inference);
    return inference;
}

} // namespace episolve
