#include "study/inference/attempts.hpp"

#include "base/progress.hpp"
#include "numerics/norms.hpp"
#include "numerics/random.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace episolve {
namespace {

class Fitter {
public:
    Fitter(Predictor& predictor, const FitProblem& problem, std::vector<ErrorModel> errors = {})
        : predictor_(predictor), problem_(problem), errors_(std::move(errors)) {}

    FitAttempt from(const std::vector<double>& start) {
        constexpr double first_dispersion = 10;
        errors_.assign(problem_.columns.size(),
                       {problem_.loss, problem_.dispersion.value_or(first_dispersion)});
        FitAttempt attempt{start, start, std::nan(""), false, std::nullopt, "", errors_};
        std::size_t budget = problem_.max_evaluations;
        const Objective objective = [&](std::span<const double> values) { return at(values); };
        // The means and the dispersions are orthogonal, so turns at each converge in a few rounds.
        for (bool again = true; again;) {
            const std::optional<TrialPoint> point = at(attempt.values);
            if (!point) {
                attempt.converged = false;
                attempt.message = "the model cannot be used at the starting values: " + rejection_;
                break;
            }
            rejection_.clear();
            const Minimum minimum =
                minimise(objective, problem_.unknowns, *point, budget, !predictor_.is_smooth());
            const double before = attempt.loss;
            record(minimum, attempt);
            again = attempt.converged && estimates_dispersion() &&
                    !(before - attempt.loss < 1e-10 * std::abs(before));
        }
        return attempt;
    }

    std::optional<TrialPoint> at(std::span<const double> values) {
        const std::optional<Prediction> prediction = predictor_.predict(values, problem_.times);
        if (!prediction) {
            rejection_ = predictor_.failure();
            return std::nullopt;
        }
        std::size_t rows = 0;
        for (const ObservedColumn& column : problem_.columns) {
            rows += column.values.size();
        }
        TrialPoint point{{values.begin(), values.end()}, {}, zero_matrix(rows, values.size())};
        for (std::size_t c = 0; c < problem_.columns.size(); ++c) {
            const ObservedColumn& column = problem_.columns[c];
            for (std::size_t k = 0; k < column.values.size(); ++k) {
                const std::size_t row = c * problem_.times.size() + column.times[k];
                const Misfit misfit = errors_[c].misfit(column.values[k], prediction->means[row]);
                // Squares of these must not overflow either.
                bool is_usable = std::abs(misfit.residual) < 1e140;
                for (std::size_t j = 0; j < values.size(); ++j) {
                    const double slope = misfit.slope * prediction->slopes(row, j);
                    point.jacobian(point.residuals.size(), j) = slope;
                    is_usable = is_usable && std::abs(slope) < 1e140;
                }
                if (!is_usable) {
                    rejection_ = fmt::format(
                        "what it gives for {} at t = {:.6g}, or its derivative, is not finite",
                        column.name, problem_.times[column.times[k]]);
                    return std::nullopt;
                }
                point.residuals.push_back(misfit.residual);
            }
        }
        point.sum_of_squares = as_vector(point.residuals).squaredNorm();
        return point;
    }

private:
    [[nodiscard]] bool estimates_dispersion() const {
        return problem_.loss == LossKind::negative_binomial && !problem_.dispersion;
    }

    [[nodiscard]] bool counts_nothing() const {
        return problem_.loss != LossKind::least_squares &&
               std::ranges::all_of(problem_.columns, [](const ObservedColumn& column) {
                   return max_norm(column.values) == 0;
               });
    }

    void record(const Minimum& minimum, FitAttempt& attempt) {
        attempt.values = minimum.point.values;
        attempt.loss = minimum.point.sum_of_squares;
        attempt.converged = minimum.converged;
        attempt.corner = minimum.corner;
        attempt.message = minimum.message;
        if (!minimum.converged && !rejection_.empty()) {
            attempt.message += ". A trial point was rejected because " + rejection_;
        }
        if (minimum.converged && max_norm(as_span(minimum.point.jacobian)) == 0) {
            attempt.converged = false;
            attempt.message = counts_nothing()
                                  ? "every count is 0, which any values that give no cases explain"
                                  : "no estimated value has any effect on what is observed";
        }
        if (problem_.loss != LossKind::least_squares) {
            if (const auto prediction = predictor_.predict(attempt.values, problem_.times)) {
                record_counts(*prediction, attempt);
            }
        }
    }

    void record_counts(const Prediction& prediction, FitAttempt& attempt) {
        attempt.loss = 0;
        for (std::size_t c = 0; c < problem_.columns.size(); ++c) {
            const ObservedColumn& column = problem_.columns[c];
            const std::vector<double> means = means_of_column(problem_, prediction, c);
            if (estimates_dispersion()) {
                errors_[c].dispersion = fit_dispersion(column.values, means).value;
            }
            attempt.loss += errors_[c].negative_log_likelihood(column.values, means);
            const double lowest = -1e-6 * max_norm(means);
            for (std::size_t k = 0; k < means.size(); ++k) {
                if (means[k] < lowest || (means[k] <= least_mean && column.values[k] > 0)) {
                    attempt.converged = false;
                    attempt.message = fmt::format(
                        "the model's mean for {} at t = {:.6g} is {:.3g}, which cannot give the "
                        "count {}",
                        column.name, problem_.times[column.times[k]], means[k], column.values[k]);
                    break;
                }
            }
        }
        attempt.errors = errors_;
    }

    Predictor& predictor_;
    const FitProblem& problem_;
    std::vector<ErrorModel> errors_;
    std::string rejection_;
};

double drawn_value(const Unknown& unknown, RandomStream& draws) {
    const bool has_upper = std::isfinite(unknown.upper);
    if (unknown.is_positive(unknown.start)) {
        return draws.log_uniform(unknown.lower > 0 ? unknown.lower : unknown.start / 10,
                                 has_upper ? unknown.upper : unknown.start * 10);
    }
    const double reach = unknown.start == 0 ? 1 : 10 * std::abs(unknown.start);
    return draws.uniform(std::isfinite(unknown.lower) ? unknown.lower : unknown.start - reach,
                         has_upper ? unknown.upper : unknown.start + reach);
}

} // namespace

std::vector<double> means_of_column(const FitProblem& problem, const Prediction& prediction,
                                    std::size_t column) {
    std::vector<double> means;
    for (const std::size_t time : problem.columns[column].times) {
        means.push_back(prediction.means[column * problem.times.size() + time]);
    }
    return means;
}

std::vector<FitAttempt> attempt_fit(Predictor& predictor, const FitProblem& problem) {
    Fitter fitter(predictor, problem);
    RandomStream draws(problem.seed);
    Progress progress("fit");
    std::vector<FitAttempt> attempts;
    for (std::size_t k = 0; k < problem.starts; ++k) {
        std::vector<double> start;
        start.reserve(problem.unknowns.size());
        for (const Unknown& unknown : problem.unknowns) {
            const double value = k == 0 ? unknown.start : drawn_value(unknown, draws);
            start.push_back(std::clamp(value, unknown.lower, unknown.upper));
        }
        attempts.push_back(fitter.from(start));
        progress.update(static_cast<double>(k + 1) / static_cast<double>(problem.starts));
    }
    return attempts;
}

Objective objective_of(Predictor& predictor, const FitProblem& problem,
                       std::vector<ErrorModel> errors) {
    return [fitter = Fitter(predictor, problem, std::move(errors))](
               std::span<const double> values) mutable { return fitter.at(values); };
}

const FitAttempt& best_attempt(const std::vector<FitAttempt>& attempts) {
    return *std::ranges::min_element(attempts, {}, [](const FitAttempt& attempt) {
        return std::isnan(attempt.loss)
                   ? std::numeric_limits<double>::infinity()
                   : attempt.loss + (attempt.converged ? 0 : 1e-4 * std::abs(attempt.loss));
    });
}

} // namespace episolve
