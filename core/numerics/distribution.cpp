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

double standard_normal(double p) {
    return -std::numbers::sqrt2 * boost::math::erfc_inv(2 * p, InDoubles());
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
        [mean = a[0], sd = a[1]](double p) { return mean + sd * standard_normal(p); });
}

Distribution lognormal_of(FamilyArguments a) {
    return from_quantile(
        [mean = a[0], sd = a[1]](double p) { return std::exp(mean + sd * standard_normal(p)); });
}

Distribution triangular_of(FamilyArguments a) {
    const boost::math::triangular_distribution<double, InDoubles> shape(a[0], a[1], a[2]);
    return from_quantile([shape](double p) { return quantile(shape, p); });
}

Distribution gamma_of(FamilyArguments a) {
    return from_quantile([shape = a[0], scale = a[1]](double p) {
        return scale * boost::math::gamma_p_inv(shape, p, InDoubles());
    });
}

Distribution beta_of(FamilyArguments a) {
    return from_quantile([first = a[0], second = a[1]](double p) {
        return boost::math::ibeta_inv(first, second, p, InDoubles());
    });
}

} // namespace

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
        {"uniform", {"low", "high"}, "low < high", rising, uniform_between},
        {"loguniform", {"low", "high"}, "0 < low < high", positive_rising, loguniform_between},
        {"normal", {"mean", "sd"}, "sd > 0", has_spread, normal_of},
        {"lognormal", {"meanlog", "sdlog"}, "sdlog > 0", has_spread, lognormal_of},
        {"triangular",
         {"low", "mode", "high"},
         "low <= mode <= high and low < high",
         ordered,
         triangular_of},
        {"gamma", {"shape", "scale"}, "both are positive", positive, gamma_of},
        {"beta", {"a", "b"}, "both are positive", positive, beta_of}};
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
