#include "numerics/distribution.hpp"

#include "base/text.hpp"

#include <boost/math/distributions/triangular.hpp>
#include <boost/math/special_functions/beta.hpp>
#include <boost/math/special_functions/erf.hpp>
#include <boost/math/special_functions/gamma.hpp>
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>

namespace episolve {
namespace {

using FamilyArguments = std::span<const double>;
using InDoubles = boost::math::policies::policy<
    boost::math::policies::promote_double<false>,
    boost::math::policies::overflow_error<boost::math::policies::ignore_error>>;

template <class Quantile> Distribution from_quantile(Quantile quantile) {
    return [quantile](std::span<double> values) {
        std::ranges::transform(values, values.begin(), quantile);
    };
}

Distribution uniform_between(FamilyArguments a) {
    return from_quantile([low = a[0], width = a[1] - a[0]](double p) { return low + p * width; });
}

Distribution loguniform_between(FamilyArguments a) {
    return from_quantile([low = std::log(a[0]), high = std::log(a[1])](double p) {
        return std::exp(low + p * (high - low));
    });
}

Distribution normal_of(FamilyArguments a) {
    return from_quantile(
        [mean = a[0], sd = a[1]](double p) { return mean + sd * normal_quantile(p); });
}

Distribution lognormal_of(FamilyArguments a) {
    return from_quantile(
        [mean = a[0], sd = a[1]](double p) { return std::exp(mean + sd * normal_quantile(p)); });
}

Distribution triangular_of(FamilyArguments a) {
    const boost::math::triangular_distribution<double, InDoubles> shape(a[0], a[1], a[2]);
    return from_quantile([shape](double p) { return quantile(shape, p); });
}

Distribution gamma_of(FamilyArguments a) {
    return from_quantile(
        [shape = a[0], scale = a[1]](double p) { return scale * gamma_quantile(shape, p); });
}

/// Past this shape, Boost's series take too long, and the large-shape limits are right to 9 digits.
constexpr double large_shape = 1e7;

double beta_quantile(double a, double b, double p) {
    if (std::min(a, b) > large_shape) {
        // Cornish and Fisher's expansion of the log odds.
        const double z = normal_quantile(p);
        const double shift = z * std::sqrt(1 / a + 1 / b) + (z * z + 2) * (1 / b - 1 / a) / 6;
        return 1 / (1 + b / a * std::exp(-shift));
    }
    if (std::max(a, b) > 1e9 * std::max(1.0, std::min(a, b))) {
        return a < b ? gamma_quantile(a, p) / b : 1 - gamma_quantile(b, 1 - p) / a;
    }
    return boost::math::ibeta_inv(a, b, p, InDoubles());
}

Distribution beta_of(FamilyArguments a) {
    return from_quantile(
        [first = a[0], second = a[1]](double p) { return beta_quantile(first, second, p); });
}

/// Zero for a power of zero, also where the base is.
double log_power(double base, double power) { return power == 0 ? 0 : power * std::log(base); }
double log_power_slope(double base, double power) { return power == 0 ? 0 : power / base; }

Density uniform_density(FamilyArguments a) {
    return {[height = -std::log(a[1] - a[0])](double) { return height; },
            [](double) { return 0.0; }, a[0], a[1]};
}

Density loguniform_density(FamilyArguments a) {
    return {[width = std::log(a[1]) - std::log(a[0])](double x) { return -std::log(x * width); },
            [](double x) { return -1 / x; }, a[0], a[1]};
}

Density normal_density(FamilyArguments a) {
    const double mean = a[0];
    const double sd = a[1];
    const double top = -std::log(sd * std::sqrt(2 * std::numbers::pi));
    return {.log = [=](double x) { return top - std::pow((x - mean) / sd, 2) / 2; },
            .slope = [=](double x) { return (mean - x) / sd / sd; },
            .mode = mean};
}

Density lognormal_density(FamilyArguments a) {
    const Density of_log = normal_density(a);
    return {.log = [log = of_log.log](double x) { return log(std::log(x)) - std::log(x); },
            .slope = [slope = of_log.slope](double x) { return (slope(std::log(x)) - 1) / x; },
            .lower = 0,
            .mode = std::exp(a[0] - a[1] * a[1])};
}

Density triangular_density(FamilyArguments a) {
    const auto foot = [low = a[0], peak = a[1], high = a[2]](double x) {
        return x < peak || peak == high ? low : high;
    };
    return {[foot, peak = a[1], top = 2 / (a[2] - a[0])](double x) {
                return std::log(top * (x - foot(x)) / (peak - foot(x)));
            },
            [foot](double x) { return 1 / (x - foot(x)); }, a[0], a[2]};
}

Density gamma_density(FamilyArguments a) {
    const double power = a[0] - 1;
    const double scale = a[1];
    const double constant = -log_gamma(a[0]) - std::log(scale);
    return {.log = [=](double x) { return constant + log_power(x / scale, power) - x / scale; },
            .slope = [=](double x) { return log_power_slope(x, power) - 1 / scale; },
            .lower = 0,
            .mode = power > 0 ? std::optional(power * scale) : std::nullopt};
}

Density beta_density(FamilyArguments a) {
    const double p = a[0] - 1;
    const double q = a[1] - 1;
    const double constant = log_gamma(a[0] + a[1]) - log_gamma(a[0]) - log_gamma(a[1]);
    return {[=](double x) { return constant + log_power(x, p) + log_power(1 - x, q); },
            [=](double x) { return log_power_slope(x, p) - log_power_slope(1 - x, q); }, 0, 1,
            p > 0 && q > 0 ? std::optional(p / (p + q)) : std::nullopt};
}

} // namespace

double normal_quantile(double p) {
    return -std::numbers::sqrt2 * boost::math::erfc_inv(2 * p, InDoubles());
}

double gamma_quantile(double shape, double p) {
    if (shape > large_shape) {
        // The cube root is then normal (Wilson and Hilferty, 1931).
        const double variance = 1 / shape / 9;
        return shape * std::pow(1 - variance + normal_quantile(p) * std::sqrt(variance), 3);
    }
    return boost::math::gamma_p_inv(shape, p, InDoubles());
}

double log_gamma(double x) {
    int sign = 0;
    return ::lgamma_r(x, &sign);
}

Distribution DistributionFamily::with(std::span<const double> values, const Place& place) const {
    const std::string usage = fmt::format("{} takes [{}]", name, join(arguments));
    if (values.size() != arguments.size()) {
        throw InputError(place, usage);
    }
    if (!allows(values)) {
        throw InputError(place, fmt::format("{}, where {}", usage, rule));
    }
    return make(values);
}

const std::vector<DistributionFamily>& distribution_families() {
    const auto rising = [](FamilyArguments a) { return a[0] < a[1]; };
    const auto positive_rising = [](FamilyArguments a) { return 0 < a[0] && a[0] < a[1]; };
    const auto has_spread = [](FamilyArguments a) { return a[1] > 0; };
    const auto positive = [](FamilyArguments a) { return a[0] > 0 && a[1] > 0; };
    const auto ordered = [](FamilyArguments a) { return a[0] < a[2] && std::ranges::is_sorted(a); };
    static const std::vector<DistributionFamily> families{
        {"uniform", {"low", "high"}, "low < high", rising, uniform_between, uniform_density},
        {"loguniform",
         {"low", "high"},
         "0 < low < high",
         positive_rising,
         loguniform_between,
         loguniform_density},
        {"normal", {"mean", "sd"}, "sd > 0", has_spread, normal_of, normal_density},
        {"lognormal",
         {"meanlog", "sdlog"},
         "sdlog > 0",
         has_spread,
         lognormal_of,
         lognormal_density},
        {"triangular",
         {"low", "mode", "high"},
         "low <= mode <= high and low < high",
         ordered,
         triangular_of,
         triangular_density},
        {"gamma", {"shape", "scale"}, "both are positive", positive, gamma_of, gamma_density},
        {"beta", {"a", "b"}, "both are positive", positive, beta_of, beta_density}};
    return families;
}

Distribution choice_among(std::vector<double> values) {
    return [choices = std::move(values)](std::span<double> probabilities) {
        for (double& p : probabilities) {
            const auto index = static_cast<std::size_t>(p * static_cast<double>(choices.size()));
            p = choices[std::min(index, choices.size() - 1)];
        }
    };
}

} // namespace episolve
