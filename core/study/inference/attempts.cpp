#include "study/inference/attempts.hpp"

#include "base/progress.hpp"
#include "base/text.hpp"
#include "base/threads.hpp"
#include "numerics/norms.hpp"
#include "numerics/random.hpp"
#include "study/inference/spreads.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace episolve {
namespace {

/// Its square must not overflow either.
bool is_usable_size(double value) { return std::abs(value) < 1e140; }

class Fitter {
public:
    Fitter(DataPredictor& predictor, const FitProblem& problem, std::vector<ErrorModel> errors)
        : predictor_(predictor), problem_(problem), errors_(std::move(errors)) {}

    FitAttempt from(const std::vector<double>& start, bool may_have_corners) {
        FitAttempt attempt{.start = start, .values = start, .loss = std::nan("")};
        std::size_t budget = problem_.request.search.max_evaluations;
        const Objective objective = [&](std::span<const double> values) { return at(values); };
        const bool spreads_matter = !problem_.is_plain_least_squares() &&
                                    std::ranges::any_of(problem_.noises, &Noise::is_estimated);
        // The means and the spreads are orthogonal, so turns at each converge in a few rounds.
        for (bool again = true; again;) {
            const std::optional<TrialPoint> point = at(attempt.values);
            if (!point) {
                attempt.converged = false;
                attempt.message = "the model cannot be used at the starting values: " + rejection_;
                break;
            }
            rejection_.clear();
            const double before = attempt.loss;
            record(minimise(objective, problem_.unknowns, *point, budget, may_have_corners),
                   attempt);
            again = attempt.converged && spreads_matter &&
                    !(before - attempt.loss < 1e-10 * (1 + std::abs(before)));
        }
        attempt.errors = errors_;
        attempt.solves = predictor_.solves();
        return attempt;
    }

    std::optional<TrialPoint> at(std::span<const double> values) {
        const Prediction* prediction = predictor_.predict(values);
        if (prediction == nullptr) {
            rejection_ = predictor_.failure();
            return std::nullopt;
        }
        TrialPoint point{{values.begin(), values.end()},
                         {},
                         zero_matrix(problem_.data.size() + problem_.priors.size(), values.size())};
        for (std::size_t i = 0; i < problem_.data.size(); ++i) {
            const Datum& datum = problem_.data[i];
            const Misfit misfit = errors_[datum.noise].misfit(datum.observed, prediction->means[i]);
            bool is_usable = is_usable_size(misfit.residual);
            for (std::size_t j = 0; j < values.size(); ++j) {
                point.jacobian(i, j) = misfit.slope * prediction->slopes(i, j);
                is_usable = is_usable && is_usable_size(point.jacobian(i, j));
            }
            if (!is_usable) {
                rejection_ = fmt::format("what it gives for {}, or its derivative, is not finite",
                                         place_of(datum));
                return std::nullopt;
            }
            point.residuals.push_back(misfit.residual);
        }
        problem_.priors.add_residuals(point);
        if (!std::ranges::all_of(point.residuals, is_usable_size) ||
            !std::ranges::all_of(as_span(point.jacobian), is_usable_size)) {
            rejection_ = "a prior has no finite density there";
            return std::nullopt;
        }
        point.sum_of_squares = as_vector(point.residuals).squaredNorm();
        return point;
    }

private:
    [[nodiscard]] std::string place_of(const Datum& datum) const {
        return fmt::format("{} at t = {}", problem_.name_of(datum.query.observation, datum.series),
                           readable_number(datum.query.interval.time, 6));
    }

    [[nodiscard]] bool counts_nothing() const {
        return std::ranges::all_of(problem_.data, [&](const Datum& datum) {
            return is_for_counts(errors_[datum.noise].kind) && datum.observed.value == 0;
        });
    }

    void record(const Minimum& minimum, FitAttempt& attempt) {
        attempt.values = minimum.point.values;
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
        if (const Prediction* prediction = predictor_.predict(attempt.values)) {
            record_likelihood(prediction->means, attempt);
        }
        if (problem_.is_plain_least_squares()) {
            attempt.loss = minimum.point.sum_of_squares;
        }
    }

    void record_likelihood(std::span<const double> means, FitAttempt& attempt) {
        attempt.log_likelihood = 0;
        double log_prior = problem_.priors.log_density(attempt.values);
        for (std::size_t k = 0; k < errors_.size(); ++k) {
            const Noise& noise = problem_.noises[k];
            if (noise.is_estimated()) {
                errors_[k].spread = fit_spread(problem_, noise, means).value;
            }
            if (noise.column->spread_prior) {
                log_prior += noise.column->spread_prior->density().log(errors_[k].spread);
            }
            attempt.log_likelihood += log_likelihood(problem_, noise, errors_[k], means);
            refuse_impossible(noise, errors_[k], means, attempt);
        }
        attempt.loss = -attempt.log_likelihood - log_prior;
    }

    void refuse_impossible(const Noise& noise, const ErrorModel& errors,
                           std::span<const double> means, FitAttempt& attempt) const {
        double lowest = 0;
        for (const std::size_t i : noise.data) {
            lowest = std::min(lowest, -1e-6 * std::abs(means[i]));
        }
        const auto impossible = std::ranges::find_if(noise.data, [&](std::size_t i) {
            return (errors.kind != LossKind::least_squares && means[i] < lowest) ||
                   !errors.can_give(problem_.data[i].observed, means[i]);
        });
        if (impossible != noise.data.end()) {
            const Datum& datum = problem_.data[*impossible];
            attempt.converged = false;
            attempt.message =
                fmt::format("the model's {} for {} is {}, which cannot give the {} {}",
                            errors.kind == LossKind::binomial ? "probability" : "mean",
                            place_of(datum), readable_number(means[*impossible], 3),
                            is_for_counts(errors.kind) ? "count" : "value", datum.observed.value);
        }
    }

    DataPredictor& predictor_;
    const FitProblem& problem_;
    std::vector<ErrorModel> errors_;
    std::string rejection_;
};

double drawn_value(const Unknown& unknown, const Prior* prior, RandomStream& draws) {
    if (prior != nullptr) {
        const double value = prior->quantile(draws.uniform());
        if (!unknown.is_on_bound(value)) {
            return value;
        }
    }
    const bool has_upper = std::isfinite(unknown.upper);
    if (unknown.is_positive(unknown.start)) {
        return draws.log_uniform(unknown.lower > 0 ? unknown.lower : unknown.start / 10,
                                 has_upper ? unknown.upper : unknown.start * 10);
    }
    const double reach = unknown.start == 0 ? 1 : 10 * std::abs(unknown.start);
    return draws.uniform(std::isfinite(unknown.lower) ? unknown.lower : unknown.start - reach,
                         has_upper ? unknown.upper : unknown.start + reach);
}

std::vector<std::vector<double>> starts_of(const FitProblem& problem) {
    RandomStream draws(problem.request.search.seed);
    std::vector<std::vector<double>> starts(problem.request.search.starts);
    for (std::size_t k = 0; k < starts.size(); ++k) {
        for (std::size_t j = 0; j < problem.unknowns.size(); ++j) {
            const Unknown& unknown = problem.unknowns[j];
            const double value =
                k == 0 ? unknown.start : drawn_value(unknown, problem.priors.of(j), draws);
            starts[k].push_back(std::clamp(value, unknown.lower, unknown.upper));
        }
        // A smooth table is drawn flat.
        for (const Priors::Step& step :
             std::span(problem.priors.steps).first(k == 0 ? 0 : problem.priors.steps.size())) {
            const Unknown& to = problem.unknowns[step.to];
            starts[k][step.to] = std::clamp(starts[k][step.from], to.lower, to.upper);
        }
    }
    return starts;
}

} // namespace

std::vector<FitAttempt> attempt_fit(const FitProblem& problem, const ResponseModel& model,
                                    std::size_t threads) {
    const std::vector<std::vector<double>> starts = starts_of(problem);
    // A triangular prior has a corner too.
    const bool may_have_corners = !model.compiled().is_smooth() || problem.priors.size() > 0;
    std::vector<FitAttempt> attempts(starts.size());
    Progress progress(problem.request.id);
    run_tasks(starts.size(), threads, [&](std::size_t k) {
        progress.update(static_cast<double>(k) / static_cast<double>(starts.size()));
        DataPredictor predictor(problem, model);
        if (k > 0) {
            // This sets the limit on steps, which a wild start should not.
            predictor.predict(starts.front());
        }
        attempts[k] =
            Fitter(predictor, problem, first_errors(problem)).from(starts[k], may_have_corners);
    });
    return attempts;
}

Objective objective_of(DataPredictor& predictor, const FitProblem& problem,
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
