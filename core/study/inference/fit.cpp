#include "study/inference/fit.hpp"

#include "study/inference/curves.hpp"
#include "study/inference/normal_draws.hpp"
#include "study/inference/profile.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace episolve {
namespace {

void warn_of_lone_minimum(const Estimation& estimation, const std::vector<FitAttempt>& attempts,
                          const FitAttempt& fit) {
    const auto agrees = [&](const FitAttempt& other) {
        return other.loss <= fit.loss + 1e-6 * std::abs(fit.loss) ||
               std::ranges::equal(other.values, fit.values, [](double a, double b) {
                   return std::abs(a - b) <= 1e-5 * std::abs(b);
               });
    };
    if (attempts.size() > 1 && std::ranges::count_if(attempts, agrees) == 1) {
        estimation.warn(fmt::format(
            "only one of the {} starts reached this minimum, so more starts may find a lower one",
            attempts.size()));
    }
}

/// Returns each with its interval.
std::vector<CurvePoint> add_estimates(const Estimation& estimation, const Uncertainty& found) {
    Table& table = estimation.add_table(
        "", TableKind::plain,
        fmt::format("Estimates, with {:g}% intervals", 100 * estimation.request.level),
        {"parameter", "estimate", "std_error", "lower", "upper"});
    std::vector<CurvePoint> intervals;
    for (const Estimate& each : found.estimates) {
        table.add_row({each.name, each.value, each.std_error, each.lower, each.upper});
        intervals.push_back({each.value, {each.lower, each.upper}});
    }
    estimation.study.note(estimation.request.id,
                          "the fit gives " + values_in_words(table.columns[0], intervals) + ".");
    return intervals;
}

void add_summary(const Estimation& estimation, const std::vector<FitAttempt>& attempts,
                 const Uncertainty& found) {
    const FitAttempt& fit = best_attempt(attempts);
    Table& table =
        estimation.add_table(".summary", TableKind::plain, "How well it fits", {"name", "value"});
    table.add_row({"loss", fit.loss});
    table.add_row({"aic", 2 * (found.parameters - fit.log_likelihood)});
    table.add_row({"log_likelihood", fit.log_likelihood});
    if (estimation.problem.is_plain_least_squares()) {
        table.add_row({"sigma", found.t_freedom > 0 ? found.errors.front().spread : missing});
    } else {
        table.add_row({"pearson", found.pearson});
    }
    table.add_row({"observations", estimation.problem.data.size()});
    table.add_row({"parameters", found.parameters});
    table.add_row({"degrees_of_freedom", found.degrees_of_freedom});
    std::size_t solves = 0;
    for (const FitAttempt& attempt : attempts) {
        solves += attempt.solves;
    }
    table.add_row({"solves", solves});
}

void add_correlations(const Estimation& estimation, const Uncertainty& found) {
    const std::vector<Unknown>& unknowns = estimation.problem.unknowns;
    if (unknowns.size() < 2) {
        return;
    }
    Table& table =
        estimation.add_table(".correlations", TableKind::detail, "Correlations of the estimates",
                             {"first", "second", "correlation"});
    for (std::size_t i = 0; i < unknowns.size(); ++i) {
        for (std::size_t j = i + 1; j < unknowns.size(); ++j) {
            table.add_row({unknowns[i].name, unknowns[j].name, found.correlation(i, j)});
        }
    }
}

void add_starts(const Estimation& estimation, const std::vector<FitAttempt>& attempts) {
    Table& table = estimation.add_table(".starts", TableKind::detail, "Where each start ended",
                                        {"start", "converged", "loss", "parameter", "from", "to"});
    for (std::size_t k = 0; k < attempts.size(); ++k) {
        const FitAttempt& attempt = attempts[k];
        for (std::size_t j = 0; j < attempt.values.size(); ++j) {
            table.add_row({k + 1, attempt.converged ? 1 : 0, attempt.loss,
                           estimation.problem.unknowns[j].name, attempt.start[j],
                           attempt.values[j]});
        }
    }
}

/// None, with a failure, if the model cannot be solved as far as the forecast.
std::vector<CurvePoint> fitted_points(const Estimation& estimation, const FitAttempt& fit,
                                      const Uncertainty& found, const CurveGrid& grid) {
    const FitProblem& problem = estimation.problem;
    std::vector<double> inputs;
    problem.inputs_of(grid.series, fit.values, inputs);
    Predictor predictor(estimation.with_slopes, grid.queries);
    const Prediction* prediction = predictor.predict(inputs);
    if (prediction == nullptr) {
        estimation.study.fail(fmt::format("{}: the fitted curve cannot be drawn: {}",
                                          estimation.request.id, predictor.failure()));
        return {};
    }
    std::vector<CurvePoint> points;
    Vector slopes = Vector::Zero(found.covariance.rows());
    for (std::size_t k = 0; k < grid.queries.size(); ++k) {
        const std::size_t c = grid.queries[k].observation;
        const ErrorModel& errors = found.errors[problem.noise_of[c]];
        slopes(problem.unknowns_of[grid.series]) = prediction->slopes.row(k);
        const Estimate mean = found.band(prediction->means[k], slopes, errors.kind);
        const Band band{mean.lower, mean.upper};
        points.push_back({mean.value, band,
                          predicted_band(errors, grid.trials[c], mean.value, band,
                                         estimation.request.level, found.multiplier)});
    }
    return points;
}

} // namespace

void answer(const FitRequest& request, Study& study) {
    const Estimation estimation(request, study);
    const FitProblem& problem = estimation.problem;
    const std::vector<FitAttempt> attempts =
        attempt_fit(problem, estimation.with_slopes, study.context.threads);
    const FitAttempt& fit = best_attempt(attempts);
    if (!fit.converged) {
        add_starts(estimation, attempts);
        study.fail(fmt::format("{}: the fit did not converge: {}", request.id, fit.message));
        return;
    }

    DataPredictor predictor(problem, estimation.with_slopes);
    const Prediction at_data = predictor.require(fit.values);
    estimation.warn_of_all(predictor.warnings());
    Uncertainty found = uncertainty_of(problem, fit, at_data);
    const Objective objective = objective_of(predictor, problem, found.errors);
    const std::optional<TrialPoint> minimum = objective(fit.values);
    if (!minimum) {
        throw std::runtime_error("the likelihood is not finite at the estimates");
    }
    profile_intervals(objective, problem, *minimum, found);
    estimation.warn_of_all(found.warnings);
    warn_of_lone_minimum(estimation, attempts, fit);

    const std::vector<CurvePoint> intervals = add_estimates(estimation, found);
    add_summary(estimation, attempts, found);
    add_correlations(estimation, found);
    add_curves(
        estimation,
        [&](const CurveGrid& grid) { return fitted_points(estimation, fit, found, grid); },
        at_data.means, found.errors);
    add_estimated_tables(estimation, intervals);
    add_starts(estimation, attempts);
    estimation.conclude(fit.values, normal_draws(problem, found, objective, *minimum));
}

} // namespace episolve
