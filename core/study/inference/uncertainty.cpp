#include "study/inference/uncertainty.hpp"

#include "base/text.hpp"
#include "numerics/norms.hpp"
#include "study/inference/spreads.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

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

/// The rank of the information, or with priors the part of it that the data supply.
double effective_unknowns(const FitProblem& problem, const Matrix& rows) {
    if (rows.cols() == 0) {
        return 0;
    }
    const Factorisation information(rows, collinear);
    auto count = static_cast<double>(information.rank());
    const Matrix covariance = information.normal_inverse();
    for (auto i = static_cast<Eigen::Index>(problem.data.size()); i < rows.rows(); ++i) {
        const Vector row = rows.row(i);
        count -= row.dot(covariance * row);
    }
    return count;
}

/// Maximum likelihood takes a standard deviation too small, as the estimates follow the noise.
void allow_for_freedom(const FitProblem& problem, Uncertainty& found) {
    const double freedom = found.degrees_of_freedom;
    for (std::size_t k = 0; k < problem.noises.size() && freedom > 0; ++k) {
        const Noise& noise = problem.noises[k];
        if (noise.is_estimated() && !is_for_counts(noise.column->loss) &&
            !noise.column->spread_prior) {
            found.errors[k].spread *= std::sqrt(static_cast<double>(problem.data.size()) / freedom);
        }
    }
}

void add_unknown_estimates(const FitProblem& problem, const FitAttempt& fit, Uncertainty& found) {
    for (std::size_t j = 0; j < fit.values.size(); ++j) {
        const Unknown& unknown = problem.unknowns[j];
        const double value = fit.values[j];
        const bool has_error = std::ranges::count(found.undetermined, unknown.name) == 0 &&
                               !unknown.is_on_bound(value) && found.t_freedom > 0;
        Estimate estimate = with_interval(
            unknown.name, value, has_error ? std::sqrt(found.covariance(j, j)) : unknown_number,
            found.multiplier, unknown.is_positive(value));
        estimate.lower = std::max(estimate.lower, unknown.lower);
        estimate.upper = std::min(estimate.upper, unknown.upper);
        found.estimates.push_back(std::move(estimate));
    }
}

void add_spread_estimates(const FitProblem& problem, std::span<const double> means,
                          Uncertainty& found) {
    for (std::size_t k = 0; k < problem.noises.size(); ++k) {
        const Noise& noise = problem.noises[k];
        if (!noise.is_estimated() || problem.is_plain_least_squares()) {
            continue;
        }
        const double spread = found.errors[k].spread;
        const double error = spread * fit_spread(problem, noise, means).log_error;
        found.estimates.push_back(with_interval(noise.name, spread, error, found.multiplier, true));
        if (noise.column->loss == LossKind::negative_binomial && spread == greatest_dispersion) {
            found.warnings.push_back(fmt::format(
                "{} rests on its upper bound: {} varies no more than Poisson counts do, so use "
                "`loss: poisson`",
                noise.name, noise.column->name));
        }
    }
}

/// Also warns of each column that varies more than its loss allows.
void add_pearson(const FitProblem& problem, std::span<const double> means, Uncertainty& found) {
    const double free_share = found.degrees_of_freedom / static_cast<double>(problem.data.size());
    double total = 0;
    double total_freedom = 0;
    for (std::size_t k = 0; k < problem.noises.size(); ++k) {
        const Noise& noise = problem.noises[k];
        double sum = 0;
        double freedom = 0;
        for (const std::size_t i : noise.data) {
            if (!problem.data[i].observed.is_censored()) {
                sum += found.errors[k].pearson(problem.data[i].observed, means[i]);
                freedom += free_share;
            }
        }
        total += sum;
        total_freedom += freedom;
        const LossKind kind = noise.column->loss;
        if (!noise.is_estimated() && freedom > 0 &&
            sum / freedom > std::max(1.5, 1 + 4 * std::sqrt(2 / freedom))) {
            found.warnings.push_back(
                fmt::format("{} varies {} times as much as its loss allows, so the intervals are "
                            "too narrow; {}",
                            noise.column->name, readable_number(sum / freedom, 3),
                            has_spread(kind)            ? "let its spread be estimated"
                            : kind == LossKind::poisson ? "try `loss: negative-binomial`"
                                                        : "the trials may not be independent"));
        }
    }
    found.pearson = total_freedom > 0 ? total / total_freedom : unknown_number;
}

/// A long ridge in the likelihood is seldom straight, and the curvature at one point of it then
/// understates how far it runs.
void look_for_ridges(std::size_t count, Uncertainty& found) {
    // Each profile costs several fits.
    constexpr std::size_t most_profiled = 12;
    const bool profiled = count <= most_profiled && found.multiplier > 0;
    const auto is_loose = [&](std::size_t k) {
        return found.estimates[k].std_error > 0.1 * std::abs(found.estimates[k].value);
    };
    std::set<std::size_t> confused;
    double closest = 0;
    for (std::size_t j = 0; j < count; ++j) {
        for (std::size_t i = 0; i < j; ++i) {
            const double correlation = found.correlation(i, j);
            const auto is_ridge = [&](bool loose) {
                return std::abs(correlation) > (loose ? 0.95 : 0.995);
            };
            if (profiled && is_ridge(is_loose(i) || is_loose(j))) {
                found.on_ridge.insert({i, j});
            }
            if (is_ridge(profiled ? is_loose(i) && is_loose(j) : is_loose(i) || is_loose(j))) {
                confused.insert({i, j});
                closest = std::abs(correlation) > std::abs(closest) ? correlation : closest;
            }
        }
    }
    std::vector<std::string> names;
    std::ranges::transform(confused, std::back_inserter(names),
                           [&](std::size_t j) { return found.estimates[j].name; });
    if (!names.empty()) {
        found.warnings.push_back(fmt::format(
            "{} can hardly be told apart: {} {:.4f}{}",
            names.size() == 2 ? join(names, " and ") : listed(names),
            names.size() == 2 ? "their correlation is" : "their correlations reach", closest,
            profiled ? "" : ", and their intervals may be too narrow; `infer` gives better ones"));
    }
}

void add_cautions(const FitProblem& problem, const FitAttempt& fit,
                  std::span<const std::size_t> free, Uncertainty& found) {
    std::vector<std::string>& warnings = found.warnings;
    std::vector<std::string> vague;
    for (std::size_t i = 0; i < fit.values.size(); ++i) {
        const Estimate& estimate = found.estimates[i];
        if (std::ranges::find(free, i) == free.end()) {
            warnings.push_back(fmt::format(
                "{} rests on its {} bound, {}; it has no standard error, and the others' treat it "
                "as known",
                estimate.name, estimate.value <= problem.unknowns[i].lower ? "lower" : "upper",
                estimate.value));
        } else if (problem.unknowns[i].is_positive(estimate.value) &&
                   estimate.std_error > estimate.value) {
            vague.push_back(estimate.name);
        }
    }
    if (!vague.empty()) {
        warnings.push_back(fmt::format("the data say little about {}: a standard error is larger "
                                       "than its estimate, and such an interval is only a hint",
                                       listed(vague)));
    }
    look_for_ridges(fit.values.size(), found);
    if (fit.corner) {
        warnings.push_back(fmt::format(
            "the loss has a corner in {} at its minimum, as when a switch or an event falls on a "
            "row of the data, so the standard errors are rough",
            problem.unknowns[*fit.corner].name));
    }
    if (found.degrees_of_freedom <= 0) {
        warnings.emplace_back("there are only as many values as estimates, so nothing is left to "
                              "show how well the model fits");
    }
}

} // namespace

double Uncertainty::correlation(std::size_t i, std::size_t j) const {
    return covariance(i, j) / (estimates[i].std_error * estimates[j].std_error);
}

Estimate Uncertainty::band(double mean, const Vector& slopes, LossKind loss) const {
    const double error = std::sqrt(std::abs(slopes.dot(covariance * slopes)));
    if (loss == LossKind::binomial && mean > 0 && mean < 1) {
        const Estimate odds =
            with_interval("", mean / (1 - mean), error / std::pow(1 - mean, 2), multiplier, true);
        return {"", mean, error, 1 / (1 + 1 / odds.lower), 1 / (1 + 1 / odds.upper)};
    }
    return with_interval("", mean, error, multiplier, loss != LossKind::least_squares && mean > 0);
}

Matrix information_rows(const FitProblem& problem, std::span<const double> values,
                        const Prediction& prediction, std::span<const ErrorModel> errors) {
    Matrix rows = zero_matrix(problem.data.size() + problem.priors.size(), values.size());
    for (std::size_t i = 0; i < problem.data.size(); ++i) {
        const Datum& datum = problem.data[i];
        rows.row(i) =
            prediction.slopes.row(i) *
            std::sqrt(errors[datum.noise].information(datum.observed, prediction.means[i]));
    }
    rows.bottomRows(problem.priors.size()) = problem.priors.information_rows(values);
    return rows;
}

std::vector<std::vector<std::string>> flat_directions(const FitProblem& problem,
                                                      const Factorisation& information,
                                                      std::span<const std::size_t> columns) {
    std::vector<std::vector<std::string>> groups;
    const Matrix directions = information.null_space();
    for (const auto& direction : directions.colwise()) {
        std::vector<std::string>& names = groups.emplace_back();
        for (std::size_t k = 0; k < columns.size(); ++k) {
            if (direction[k] != 0) {
                names.push_back(problem.unknowns[columns[k]].name);
            }
        }
    }
    return groups;
}

Uncertainty uncertainty_of(const FitProblem& problem, const FitAttempt& fit,
                           const Prediction& prediction) {
    const std::size_t count = fit.values.size();
    std::vector<std::size_t> free;
    for (std::size_t j = 0; j < count; ++j) {
        if (!problem.unknowns[j].is_on_bound(fit.values[j]) ||
            max_norm(as_span(prediction.slopes.col(j))) == 0) {
            free.push_back(j);
        }
    }
    Uncertainty found;
    found.errors = fit.errors;
    const auto free_rows = [&] {
        return columns_of(information_rows(problem, fit.values, prediction, found.errors), free);
    };
    const double used = effective_unknowns(problem, free_rows());
    const auto spreads = std::ranges::count_if(problem.noises, &Noise::is_estimated);
    found.degrees_of_freedom = static_cast<double>(problem.data.size()) - used;
    found.parameters = static_cast<double>(spreads) +
                       (problem.priors.size() > 0 ? used : static_cast<double>(count));

    found.t_freedom =
        spreads > 0 ? found.degrees_of_freedom : std::numeric_limits<double>::infinity();
    found.multiplier = found.t_freedom > 0
                           ? interval_multiplier(problem.request.level, found.t_freedom)
                           : unknown_number;
    allow_for_freedom(problem, found);

    const Factorisation information(free_rows(), collinear);
    found.covariance = zero_matrix(count, count);
    found.covariance(free, free) = information.normal_inverse();
    for (const std::vector<std::string>& names : flat_directions(problem, information, free)) {
        std::ranges::copy_if(names, std::back_inserter(found.undetermined), [&](const auto& name) {
            return std::ranges::count(found.undetermined, name) == 0;
        });
        found.warnings.push_back(
            names.size() == 1
                ? fmt::format("{} has no effect on what is observed, so its value is no estimate",
                              names[0])
                : fmt::format("{} cannot be told apart: other values fit the data just as well, so "
                              "these have no standard errors; fix one of them, give it a prior, or "
                              "observe more",
                              listed(names)));
    }
    add_unknown_estimates(problem, fit, found);
    add_spread_estimates(problem, prediction.means, found);
    add_cautions(problem, fit, free, found);
    add_pearson(problem, prediction.means, found);
    return found;
}

} // namespace episolve
