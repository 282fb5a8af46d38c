// How far one observation is from its mean, under each kind of error.
#pragma once

#include "data/series.hpp"

namespace episolve {

enum class LossKind { least_squares, poisson, negative_binomial, log_normal, binomial };

/// But for least squares, a mean is taken to be at least this.
inline constexpr double least_mean = 1e-100;
/// At this dispersion a negative binomial cannot be told from a Poisson distribution.
inline constexpr double greatest_dispersion = 1e6;

constexpr bool is_for_counts(LossKind kind) {
    return kind != LossKind::least_squares && kind != LossKind::log_normal;
}
constexpr bool has_spread(LossKind kind) {
    return kind != LossKind::poisson && kind != LossKind::binomial;
}

struct Observation {
    /// For a censored one, its bound.
    double value = 0;
    Censoring censoring = Censoring::none;
    /// For a binomial count. Otherwise 1.
    double trials = 1;

    [[nodiscard]] bool is_censored() const { return censoring != Censoring::none; }
    /// In the units of its mean.
    [[nodiscard]] double per_trial() const { return value / trials; }
};

struct Misfit {
    /// Positive where the mean is too high. Its square is the deviance: twice the fall of the log
    /// likelihood from its best. So least squares on these maximises the likelihood.
    double residual = 0;
    /// Its derivative by the mean.
    double slope = 0;
};

/// A "mean" is what the model gives for an observation. That is a probability for a binomial count,
/// and the median for a log-normal value.
struct ErrorModel {
    LossKind kind = LossKind::least_squares;
    /// The standard deviation, of the logarithm if it is log-normal; or the negative binomial's k,
    /// with which the variance is mean + mean^2 / k.
    double spread = 1;

    [[nodiscard]] bool can_give(const Observation& observed, double mean) const;
    [[nodiscard]] Misfit misfit(const Observation& observed, double mean) const;
    /// What the log likelihood would be at the best mean: 0 for a censored value.
    [[nodiscard]] double best_log_likelihood(const Observation& observed) const;
    [[nodiscard]] double log_likelihood(const Observation& observed, double mean) const;
    /// Its derivative by the spread's logarithm.
    [[nodiscard]] double spread_score(const Observation& observed, double mean) const;
    /// Fisher's information on the mean. For a censored value, the observed information.
    [[nodiscard]] double information(const Observation& observed, double mean) const;
    /// The square of an uncensored value's error, in standard deviations.
    [[nodiscard]] double pearson(const Observation& observed, double mean) const;

    /// These two are for counts, and take the count's own mean.
    [[nodiscard]] double count_variance(double expected, double trials) const;
    /// The probability of at most `count`, or with `beyond` of more.
    [[nodiscard]] double count_tail(double count, double expected, double trials,
                                    bool beyond = false) const;
};

/// The half-width, in standard errors, of an interval at this level: Student's t, or the normal
/// distribution's where the degrees of freedom are infinite.
double interval_multiplier(double level, double degrees_of_freedom);

} // namespace episolve
