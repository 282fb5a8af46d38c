#include "study/inference/loss.hpp"

#include <boost/math/distributions/students_t.hpp>
#include <boost/math/tools/minima.hpp>

#include <algorithm>
#include <cmath>

namespace episolve {
namespace {

/// log((base + gap) / base), which keeps its digits for a small gap and for a small sum.
double log_ratio(double sum, double base, double gap) {
    return gap < -base / 2 ? std::log(sum / base) : std::log1p(gap / base);
}

} // namespace

double ErrorModel::variance(double mean) const {
    mean = std::max(mean, least_mean);
    switch (kind) {
    case LossKind::poisson: return mean;
    case LossKind::negative_binomial: return mean + mean * mean / dispersion;
    default: return 1;
    }
}

Misfit ErrorModel::misfit(double observed, double mean) const {
    if (kind == LossKind::least_squares) {
        return {mean - observed, 1};
    }
    const double mu = std::max(mean, least_mean);
    const double gap = mu - observed;
    double residual = gap / std::sqrt(variance(observed + gap / 3));
    // Closer than this, the deviance cancels, and the series above is the more accurate.
    if (std::abs(gap) > 1e-4 * observed) {
        const double pooled = observed + dispersion;
        const double gain =
            kind == LossKind::poisson ? gap : pooled * log_ratio(mu + dispersion, pooled, gap);
        const double cost = observed > 0 ? observed * log_ratio(mu, observed, gap) : 0;
        residual = std::copysign(std::sqrt(2 * (gain - cost)), gap);
    }
    const double slope = gap == 0 ? 1 / std::sqrt(variance(mu)) : gap / (variance(mu) * residual);
    return {residual, mean > least_mean ? slope : 0};
}

double ErrorModel::negative_log_likelihood(std::span<const double> observed,
                                           std::span<const double> means) const {
    const double k = dispersion;
    double sum = 0;
    for (std::size_t i = 0; i < observed.size(); ++i) {
        const double y = observed[i];
        const double mu = std::max(means[i], least_mean);
        sum += std::lgamma(y + 1) - y * std::log(mu);
        sum += kind == LossKind::poisson ? mu
                                         : std::lgamma(k) - std::lgamma(y + k) + y * std::log(k) +
                                               (y + k) * std::log1p(mu / k);
    }
    return sum;
}

DispersionFit fit_dispersion(std::span<const double> observed, std::span<const double> means) {
    const auto loss = [&](double log_k) {
        return ErrorModel{LossKind::negative_binomial, std::exp(log_k)}.negative_log_likelihood(
            observed, means);
    };
    const double top = std::log(greatest_dispersion);
    const std::pair<double, double> best =
        boost::math::tools::brent_find_minima(loss, std::log(1e-4), top, 26);
    if (loss(top) <= best.second + 1e-6) {
        return {greatest_dispersion, std::nan("")};
    }
    const double h = 0.01;
    const double curvature =
        (loss(best.first + h) - 2 * best.second + loss(best.first - h)) / (h * h);
    return {std::exp(best.first), 1 / std::sqrt(curvature)};
}

double interval_multiplier(double level, double degrees_of_freedom) {
    // In long double, Boost would run code at every start of the program that Valgrind cannot.
    using Policy = boost::math::policies::policy<boost::math::policies::promote_double<false>>;
    return quantile(boost::math::students_t_distribution<double, Policy>(degrees_of_freedom),
                    (1 + level) / 2);
}

} // namespace episolve
