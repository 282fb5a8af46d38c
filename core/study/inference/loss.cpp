#include "study/inference/loss.hpp"

#include "numerics/distribution.hpp"

#include <boost/math/distributions/students_t.hpp>
#include <boost/math/special_functions/digamma.hpp>

#include <algorithm>
#include <cmath>
#include <numbers>

namespace episolve {
namespace {

namespace policies = boost::math::policies;
// In long double, Boost would run code at every start of the program that Valgrind cannot. Wild
// trial points must give a NaN, and not an exception.
using Lenient = policies::policy<policies::promote_double<false>,
                                 policies::domain_error<policies::ignore_error>,
                                 policies::overflow_error<policies::ignore_error>,
                                 policies::evaluation_error<policies::ignore_error>>;

constexpr double log_root_two_pi = 0.918938533204672742;
constexpr double greatest_probability = 1 - 1e-15;
/// A tail below this is as good as its first term, which does not underflow as a logarithm.
constexpr double least_tail = 1e-280;

/// log((base + gap) / base), which keeps its digits for a small gap and for a small sum.
double log_ratio(double sum, double base, double gap) {
    return gap < -base / 2 ? std::log(sum / base) : std::log1p(gap / base);
}

double times_log(double factor, double x) { return factor > 0 ? factor * std::log(x) : 0; }

double usable_mean(LossKind kind, double mean) {
    return kind == LossKind::least_squares ? mean
           : kind == LossKind::binomial    ? std::clamp(mean, least_mean, greatest_probability)
                                           : std::max(mean, least_mean);
}

bool is_lower_bound(Censoring censoring) {
    return censoring == Censoring::above || censoring == Censoring::at_least;
}

/// A censored count is at most this, or else more than this.
double dividing_count(const Observation& observed) {
    const bool takes_bound =
        observed.censoring == Censoring::at_most || observed.censoring == Censoring::above;
    return takes_bound ? std::floor(observed.value) : std::ceil(observed.value) - 1;
}

Misfit count_misfit(const ErrorModel& errors, double y, double trials, double mean) {
    const bool is_binomial = errors.kind == LossKind::binomial;
    const double mu = mean * trials;
    const double gap = mu - y;
    double residual = 0;
    if (std::abs(gap) > 1e-4 * (is_binomial ? std::min(y, trials - y) : y)) {
        // The binomial's formulas are the negative binomial's with k = -trials.
        const double k = is_binomial ? -trials : errors.spread;
        const double pooled = std::abs(y + k);
        const double gain =
            errors.kind == LossKind::poisson ? gap
            : pooled == 0                    ? 0
                          : (y + k) * log_ratio(std::abs(mu + k), pooled, is_binomial ? -gap : gap);
        const double cost = y > 0 ? y * log_ratio(mu, y, gap) : 0;
        residual = std::copysign(std::sqrt(2 * (gain - cost)), gap);
    } else {
        // The deviance would cancel, and its series is the more accurate.
        residual = gap / std::sqrt(errors.count_variance(y + gap / 3, trials));
    }
    const double variance = errors.count_variance(mu, trials);
    return {residual, trials * (gap == 0 ? 1 / std::sqrt(variance) : gap / (variance * residual))};
}

/// The logarithm of a censored value's probability, and that one's derivative by the mean.
struct LogTail {
    double value, slope;
};

LogTail normal_tail(const ErrorModel& errors, const Observation& observed, double mean) {
    const Misfit distance = errors.misfit({observed.value}, mean);
    const double side = is_lower_bound(observed.censoring) ? -1 : 1;
    const double z = side * distance.residual;
    const double log_density = -z * z / 2 - log_root_two_pi;
    const double tail = std::erfc(std::abs(z) / std::numbers::sqrt2) / 2;
    if (z > 0 && tail < least_tail) {
        return {log_density - std::log(z + 1 / z), -side * distance.slope * (z + 1 / z)};
    }
    const double value = z > 0 ? std::log(tail) : std::log1p(-tail);
    return {value, -side * distance.slope * std::exp(log_density - value)};
}

LogTail censored_count_tail(const ErrorModel& errors, const Observation& observed, double mean) {
    const bool beyond = is_lower_bound(observed.censoring);
    const double y = dividing_count(observed);
    const double trials = observed.trials;
    const double mu = mean * trials;
    const double tail = errors.count_tail(y, mu, trials, beyond);
    if (tail < least_tail) {
        const Observation nearest{beyond ? y + 1 : y, Censoring::none, trials};
        const Misfit misfit = errors.misfit(nearest, mean);
        return {errors.log_likelihood(nearest, mean), -misfit.residual * misfit.slope};
    }
    const double value =
        tail < 0.5 ? std::log(tail) : std::log1p(-errors.count_tail(y, mu, trials, !beyond));
    // As the mean rises, probability crosses from y to y + 1 at this rate.
    const double crossing = errors.kind == LossKind::poisson ? 1
                            : errors.kind == LossKind::binomial
                                ? (trials - y) / (1 - mean)
                                : (errors.spread + y) / (errors.spread + mu);
    const double share =
        std::exp(errors.log_likelihood({y, Censoring::none, trials}, mean) - value);
    return {value, (beyond ? 1 : -1) * crossing * share};
}

Misfit censored_misfit(const ErrorModel& errors, const Observation& observed, double mean) {
    const LogTail tail = is_for_counts(errors.kind) ? censored_count_tail(errors, observed, mean)
                                                    : normal_tail(errors, observed, mean);
    const double residual =
        (is_lower_bound(observed.censoring) ? -1 : 1) * std::sqrt(std::abs(2 * tail.value));
    return {residual, residual == 0 ? 0 : -tail.slope / residual};
}

} // namespace

bool ErrorModel::can_give(const Observation& observed, double mean) const {
    const bool is_open_below = observed.is_censored() && !is_lower_bound(observed.censoring);
    if (kind != LossKind::least_squares && mean <= least_mean) {
        return is_open_below || (observed.value == 0 && observed.censoring != Censoring::above);
    }
    // Beyond the solver's error, more than 1 is no probability.
    return kind != LossKind::binomial || mean < 1 ||
           (mean < 1 + 1e-6 && (is_lower_bound(observed.censoring) ||
                                (observed.value == observed.trials && !is_open_below)));
}

Misfit ErrorModel::misfit(const Observation& observed, double mean) const {
    const double mu = usable_mean(kind, mean);
    Misfit found;
    if (observed.is_censored()) {
        found = censored_misfit(*this, observed, mu);
    } else if (kind == LossKind::least_squares) {
        found = {(mu - observed.value) / spread, 1 / spread};
    } else if (kind == LossKind::log_normal) {
        found = {std::log(mu / observed.value) / spread, 1 / (mu * spread)};
    } else {
        found = count_misfit(*this, observed.value, observed.trials, mu);
    }
    return {found.residual, mu == mean ? found.slope : 0};
}

double ErrorModel::best_log_likelihood(const Observation& observed) const {
    if (observed.is_censored()) {
        return 0;
    }
    const double y = observed.value;
    const double k = spread;
    const double n = observed.trials;
    switch (kind) {
    case LossKind::least_squares: return -std::log(spread) - log_root_two_pi;
    case LossKind::log_normal: return -std::log(spread * y) - log_root_two_pi;
    case LossKind::poisson: return times_log(y, y) - y - log_gamma(y + 1);
    case LossKind::negative_binomial:
        return log_gamma(y + k) - log_gamma(k) - log_gamma(y + 1) + times_log(y, y / (y + k)) -
               k * std::log1p(y / k);
    default:
        return log_gamma(n + 1) - log_gamma(y + 1) - log_gamma(n - y + 1) + times_log(y, y / n) +
               times_log(n - y, (n - y) / n);
    }
}

double ErrorModel::log_likelihood(const Observation& observed, double mean) const {
    return best_log_likelihood(observed) - std::pow(misfit(observed, mean).residual, 2) / 2;
}

double ErrorModel::spread_score(const Observation& observed, double mean) const {
    if (observed.is_censored()) {
        constexpr double h = 1e-4;
        return (ErrorModel{kind, spread * std::exp(h)}.log_likelihood(observed, mean) -
                ErrorModel{kind, spread * std::exp(-h)}.log_likelihood(observed, mean)) /
               (2 * h);
    }
    if (kind != LossKind::negative_binomial) {
        return pearson(observed, mean) - 1;
    }
    const double y = observed.value;
    const double k = spread;
    const double mu = usable_mean(kind, mean);
    return k * (boost::math::digamma(y + k, Lenient()) - boost::math::digamma(k, Lenient()) -
                std::log1p(mu / k) + (mu - y) / (mu + k));
}

double ErrorModel::information(const Observation& observed, double mean) const {
    if (usable_mean(kind, mean) != mean) {
        return 0;
    }
    if (observed.is_censored()) {
        const auto pull = [&](double at) {
            const Misfit there = misfit(observed, at);
            return there.residual * there.slope;
        };
        const double h = 1e-4 * (kind == LossKind::least_squares ? spread
                                 : kind == LossKind::binomial    ? mean * (1 - mean)
                                                                 : mean);
        return std::max(0.0, (pull(mean + h) - pull(mean - h)) / (2 * h));
    }
    const double n = observed.trials;
    return is_for_counts(kind) ? n * n / count_variance(mean * n, n)
                               : std::pow(misfit(observed, mean).slope, 2);
}

double ErrorModel::pearson(const Observation& observed, double mean) const {
    return is_for_counts(kind)
               ? std::pow(observed.per_trial() - mean, 2) * information(observed, mean)
               : std::pow(misfit(observed, mean).residual, 2);
}

double ErrorModel::count_variance(double expected, double trials) const {
    return kind == LossKind::poisson    ? expected
           : kind == LossKind::binomial ? expected * (1 - expected / trials)
                                        : expected * (1 + expected / spread);
}

double ErrorModel::count_tail(double count, double expected, double trials, bool beyond) const {
    const bool is_binomial = kind == LossKind::binomial;
    if (count < 0 || (is_binomial && count >= trials)) {
        return (count < 0) == beyond ? 1 : 0;
    }
    if (kind == LossKind::poisson) {
        return beyond ? boost::math::gamma_p(count + 1, expected, Lenient())
                      : boost::math::gamma_q(count + 1, expected, Lenient());
    }
    const double b = is_binomial ? trials - count : spread;
    const double x = expected / (is_binomial ? trials : expected + spread);
    return beyond ? boost::math::ibeta(count + 1, b, x, Lenient())
                  : boost::math::ibetac(count + 1, b, x, Lenient());
}

double interval_multiplier(double level, double degrees_of_freedom) {
    return quantile(boost::math::students_t_distribution<double, Lenient>(degrees_of_freedom),
                    (1 + level) / 2);
}

} // namespace episolve
