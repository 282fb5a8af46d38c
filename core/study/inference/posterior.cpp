#include "study/inference/posterior.hpp"

#include "numerics/norms.hpp"
#include "numerics/symmetric.hpp"
#include "study/inference/spreads.hpp"
#include "study/inference/uncertainty.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace episolve {
namespace {

constexpr double no_density = -std::numeric_limits<double>::infinity();

struct Placed {
    double value;
    /// The value's derivative by the coordinate, and the derivative of that one's logarithm.
    double stretch, log_stretch_slope;
};

Placed placed_at(const Unknown& range, double coordinate) {
    const bool has_lower = std::isfinite(range.lower);
    const bool has_upper = std::isfinite(range.upper);
    if (has_lower && has_upper) {
        const double above = 1 / (1 + std::exp(-coordinate));
        const double below = 1 / (1 + std::exp(coordinate));
        const double width = range.upper - range.lower;
        return {coordinate < 0 ? range.lower + width * above : range.upper - width * below,
                width * above * below, below - above};
    }
    if (has_lower || has_upper) {
        const double side = has_lower ? 1 : -1;
        const double distance = std::exp(side * coordinate);
        return {(has_lower ? range.lower : range.upper) + side * distance, distance, side};
    }
    return {coordinate, 1, 0};
}

double coordinate_of(const Unknown& range, double value) {
    const bool has_lower = std::isfinite(range.lower);
    const bool has_upper = std::isfinite(range.upper);
    return !has_lower && !has_upper ? value
                                    : (has_lower ? std::log(value - range.lower) : 0) -
                                          (has_upper ? std::log(range.upper - value) : 0);
}

/// On a bound, such as a rate of 0, the information may vanish though the data do limit the value.
double just_inside(const Unknown& range, double value) {
    const double reach = std::min(range.upper - range.lower,
                                  range.start != value ? std::abs(range.start - value) : 1);
    // On a log scale, a search may stop short of 0 at a value that is as good as 0.
    return value <= range.lower + 1e-30 * reach ? range.lower + reach / 1000
           : value >= range.upper               ? range.upper - reach / 1000
                                                : value;
}

/// A mode on or near a bound lies far out in the coordinates, where little of the posterior does.
double away_from_bounds(const Unknown& range, double value, double sd) {
    const double margin = std::min(sd / 2, (range.upper - range.lower) / 10);
    return std::isfinite(margin) ? std::clamp(value, range.lower + margin, range.upper - margin)
                                 : value;
}

/// What a prior without a mode, or a pair of bounds, confines an unknown to. It may be infinite.
double rough_width(const FitProblem& problem, std::size_t j) {
    const Prior* prior = problem.priors.of(j);
    const double width = problem.unknowns[j].upper - problem.unknowns[j].lower;
    return prior != nullptr && !prior->density().mode ? std::min(width, 2 * prior->width()) : width;
}

} // namespace

std::vector<Unknown> sampled_values(const FitProblem& problem) {
    std::vector<Unknown> all = problem.unknowns;
    for (const Noise& noise : problem.noises) {
        if (!noise.is_estimated()) {
            continue;
        }
        Unknown& spread = all.emplace_back(Unknown{.name = noise.name, .lower = 0});
        if (const std::optional<Prior>& prior = noise.column->spread_prior) {
            spread.lower = std::max(0.0, prior->density().lower);
            spread.upper = prior->density().upper;
        } else if (noise.column->loss == LossKind::negative_binomial) {
            spread.upper = greatest_dispersion;
        }
    }
    return all;
}

std::vector<ErrorModel> errors_at(const FitProblem& problem, std::span<const double> values) {
    std::vector<ErrorModel> errors;
    std::size_t next = problem.unknowns.size();
    for (const Noise& noise : problem.noises) {
        errors.push_back({noise.column->loss, noise.is_estimated()
                                                  ? values[next++]
                                                  : noise.column->spread.value_or(1)});
    }
    return errors;
}

Posterior::Posterior(const FitProblem& problem, const ResponseModel& model)
    : problem_(problem), predictor_(problem, model), sampled_(sampled_values(problem)),
      values_(sampled_.size()), slopes_(sampled_.size()), by_mean_(problem.data.size()) {}

Vector Posterior::values_at(const Vector& coordinates) const {
    Vector values(coordinates.size());
    for (std::size_t j = 0; j < sampled_.size(); ++j) {
        values[j] = placed_at(sampled_[j], coordinates[j]).value;
    }
    return values;
}

double Posterior::log_likelihood() {
    const std::size_t unknowns = problem_.unknowns.size();
    const Prediction* prediction = predictor_.predict(std::span(values_).first(unknowns));
    if (prediction == nullptr) {
        return no_density;
    }
    const std::vector<ErrorModel> errors = errors_at(problem_, values_);
    double sum = 0;
    for (std::size_t k = 0, spread = unknowns; k < errors.size(); ++k) {
        const bool is_estimated = problem_.noises[k].is_estimated();
        for (const std::size_t i : problem_.noises[k].data) {
            const Observation& observed = problem_.data[i].observed;
            const double mean = prediction->means[i];
            if (!errors[k].can_give(observed, mean)) {
                return no_density;
            }
            const Misfit misfit = errors[k].misfit(observed, mean);
            sum -= misfit.residual * misfit.residual / 2;
            by_mean_[i] = -misfit.residual * misfit.slope;
            if (is_estimated) {
                sum += errors[k].best_log_likelihood(observed);
                slopes_[spread] += errors[k].spread_score(observed, mean) / errors[k].spread;
            }
        }
        spread += is_estimated ? 1 : 0;
    }
    for (std::size_t j = 0; j < unknowns; ++j) {
        slopes_[j] =
            std::inner_product(by_mean_.begin(), by_mean_.end(),
                               prediction->slopes.data() + j * by_mean_.size(), slopes_[j]);
    }
    return sum;
}

double Posterior::log_prior() {
    double sum = problem_.priors.log_density(values_, slopes_);
    // A walk is normal in the logarithms, and this is a density of the values.
    for (const Priors::Step& step : problem_.priors.steps) {
        if (step.on_log_scale) {
            sum -= std::log(values_[step.to]);
            slopes_[step.to] -= 1 / values_[step.to];
        }
    }
    std::size_t j = problem_.unknowns.size();
    for (const Noise& noise : problem_.noises) {
        if (!noise.is_estimated()) {
            continue;
        }
        const double spread = values_[j];
        if (const std::optional<Prior>& prior = noise.column->spread_prior) {
            sum += prior->density().log(spread);
            slopes_[j] += prior->density().slope(spread);
        } else if (noise.column->loss == LossKind::negative_binomial) {
            sum -= 0.5 / spread + 1.5 * std::log(spread);
            slopes_[j] += (0.5 / spread - 1.5) / spread;
        } else {
            sum -= std::log(spread);
            slopes_[j] -= 1 / spread;
        }
        ++j;
    }
    return sum;
}

double Posterior::operator()(const Vector& coordinates, Vector& gradient) {
    for (std::size_t j = 0; j < sampled_.size(); ++j) {
        values_[j] = placed_at(sampled_[j], coordinates[j]).value;
        slopes_[j] = 0;
    }
    double sum = log_prior();
    if (!std::isfinite(sum) || !are_finite(values_)) {
        return no_density;
    }
    sum += log_likelihood();
    for (std::size_t j = 0; j < sampled_.size(); ++j) {
        const Placed placed = placed_at(sampled_[j], coordinates[j]);
        sum += std::log(placed.stretch);
        gradient[j] = slopes_[j] * placed.stretch + placed.log_stretch_slope;
    }
    return std::isfinite(sum) && are_finite(as_span(gradient)) ? sum : no_density;
}

LocalNormal Posterior::near(const FitAttempt& attempt) {
    const std::size_t unknowns = problem_.unknowns.size();
    std::vector<double> values(unknowns);
    std::ranges::transform(problem_.unknowns, attempt.values, values.begin(), just_inside);
    const Prediction& prediction = predictor_.require(values);
    const Matrix information = information_rows(problem_, values, prediction, attempt.errors);
    const auto known = static_cast<std::size_t>(information.rows());
    Matrix rows = zero_matrix(known + unknowns, unknowns);
    rows.topRows(information.rows()) = information;
    for (std::size_t j = 0; j < unknowns; ++j) {
        rows(known + j, j) = 3 / rough_width(problem_, j);
    }
    LocalNormal normal{Vector(sampled_.size()), zero_matrix(sampled_.size(), sampled_.size())};
    std::vector<std::size_t> columns(unknowns);
    std::iota(columns.begin(), columns.end(), 0);
    const auto flat = flat_directions(problem_, Factorisation(rows, collinear), columns);
    if (!flat.empty()) {
        normal.unconfined = flat.front();
        return normal;
    }

    for (std::size_t j = 0; j < unknowns; ++j) {
        const Unknown& range = sampled_[j];
        normal.centre[j] =
            coordinate_of(range, away_from_bounds(range, values[j], 1 / rows.col(j).norm()));
        rows.col(j) *= placed_at(range, normal.centre[j]).stretch;
        // However little is known, a logarithm or a logit seldom ranges over more than a few units.
        if (std::isfinite(range.lower) || std::isfinite(range.upper)) {
            rows(known + j, j) = std::hypot(rows(known + j, j), 0.5);
        }
    }
    normal.root.topLeftCorner(unknowns, unknowns) =
        covariance_root(Factorisation(rows).normal_inverse());

    std::size_t j = unknowns;
    for (const Noise& noise : problem_.noises) {
        if (noise.is_estimated()) {
            const SpreadFit spread = fit_spread(problem_, noise, prediction.means);
            const double log_error = std::fmin(spread.log_error, 1.0);
            normal.centre[j] = coordinate_of(
                sampled_[j], away_from_bounds(sampled_[j], spread.value, log_error * spread.value));
            normal.root(j, j) = std::clamp(log_error * spread.value /
                                               placed_at(sampled_[j], normal.centre[j]).stretch,
                                           1e-3, 2.0);
            ++j;
        }
    }
    return normal;
}

} // namespace episolve
