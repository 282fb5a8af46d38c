#include "study/inference/predictive.hpp"

#include "numerics/distribution.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace episolve {
namespace {

/// The least count with at least this probability up to it; for wide distributions, nearly.
double count_quantile(const ErrorModel& errors, double expected, double trials, double p) {
    const double sd = std::sqrt(errors.count_variance(expected, trials));
    // Cantelli's inequality brackets it.
    double below = std::max(-1.0, std::ceil(expected - sd * std::sqrt((1 - p) / p)) - 1);
    double above = std::ceil(expected + sd * std::sqrt(p / (1 - p)));
    while (above - below > std::max(1.0, above / 1000)) {
        const double middle = std::floor((below + above) / 2);
        (errors.count_tail(middle, expected, trials) < p ? below : above) = middle;
    }
    return above;
}

/// A quantile of a binomial count, or with infinite trials of a Poisson count. `normal` is the
/// normal quantile of `p`.
double quick_count_quantile(double expected, double trials, double p, double normal) {
    const double share = expected / trials;
    if (share > 0.5) {
        return trials - quick_count_quantile(trials - expected, trials, 1 - p, -normal);
    }
    if (!(expected < 25)) {
        // Cornish and Fisher's expansion.
        return std::round(expected + normal * std::sqrt(expected * (1 - share)) +
                          (1 - 2 * share) * (normal * normal - 1) / 6);
    }
    double count = 0;
    double term = std::exp(std::isinf(trials) ? -expected : trials * std::log1p(-share));
    for (double left = p - term; left > 0 && term > 0 && count < trials; left -= term) {
        term *= (expected - count * share) / ((count + 1) * (1 - share));
        ++count;
    }
    return count;
}

} // namespace

Band predicted_band(const ErrorModel& errors, double trials, double mean, Band of_mean,
                    double level, double multiplier) {
    if (errors.kind == LossKind::least_squares) {
        const double reach = std::hypot(of_mean.upper - mean, multiplier * errors.spread);
        return {mean - reach, mean + reach};
    }
    if (!std::isfinite(mean) || std::isnan(of_mean.upper)) {
        return {std::nan(""), std::nan("")};
    }
    if (mean <= 0) {
        return {};
    }
    if (errors.kind == LossKind::log_normal) {
        const double factor =
            std::exp(std::hypot(std::log(of_mean.upper / mean), multiplier * errors.spread));
        return {mean / factor, mean * factor};
    }
    const double most =
        errors.kind == LossKind::binomial ? trials : std::numeric_limits<double>::infinity();
    const double expected = std::min(mean * trials, most);
    const auto end = [&](double side, double mean_end) {
        // Half a count keeps zero on the log scale.
        const auto distance = [&](double count) {
            return std::log((count + 0.5) / (expected + 0.5));
        };
        const double noise =
            distance(count_quantile(errors, expected, trials, (1 + side * level) / 2));
        const double reach = std::hypot(noise, distance(std::max(mean_end, 0.0) * trials));
        const double count = (expected + 0.5) * std::exp(side * reach) - 0.5;
        return std::min(std::round(std::max(0.0, count)), most) / trials;
    };
    return {end(-1, of_mean.lower), end(1, of_mean.upper)};
}

NoiseDraw::NoiseDraw(const ErrorModel& errors, double probability, double second_probability)
    : kind_(errors.kind), probability_(probability), normal_(normal_quantile(probability)) {
    if (kind_ == LossKind::least_squares) {
        effect_ = errors.spread * normal_;
    } else if (kind_ == LossKind::log_normal) {
        effect_ = std::exp(errors.spread * normal_);
    } else if (kind_ == LossKind::negative_binomial) {
        effect_ = gamma_quantile(errors.spread, second_probability) / errors.spread;
    }
}

double NoiseDraw::observation(double mean, double trials) const {
    switch (kind_) {
    case LossKind::least_squares: return mean + effect_;
    case LossKind::log_normal: return mean * effect_;
    case LossKind::binomial:
        return quick_count_quantile(std::clamp(mean, 0.0, 1.0) * trials, trials, probability_,
                                    normal_) /
               trials;
    default:
        return quick_count_quantile(std::max(mean, 0.0) * effect_,
                                    std::numeric_limits<double>::infinity(), probability_, normal_);
    }
}

} // namespace episolve
