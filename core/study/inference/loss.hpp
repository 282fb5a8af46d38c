// How far one observation is from its mean, under each kind of error.
#pragma once

#include <span>

namespace episolve {

enum class LossKind { least_squares, poisson, negative_binomial };

/// A count's mean is taken to be at least this.
inline constexpr double least_mean = 1e-100;
/// At this dispersion a negative binomial cannot be told from a Poisson distribution.
inline constexpr double greatest_dispersion = 1e6;

struct Misfit {
    /// Positive where the mean is too high. The squares add up to the sum of squares, or for counts
    /// to the deviance, so that least squares on these maximises the likelihood.
    double residual = 0;
    /// Its derivative by the mean.
    double slope = 0;
};

struct ErrorModel {
    LossKind kind = LossKind::least_squares;
    /// The negative binomial's k: the variance is mean + mean^2 / k.
    double dispersion = 0;

    /// 1 for least squares, whose variance is estimated afterwards.
    [[nodiscard]] double variance(double mean) const;
    [[nodiscard]] Misfit misfit(double observed, double mean) const;
    /// For counts only.
    [[nodiscard]] double negative_log_likelihood(std::span<const double> observed,
                                                 std::span<const double> means) const;
};

struct DispersionFit {
    double value = 0;
    /// Of its logarithm. NaN at `greatest_dispersion`.
    double log_error = 0;
};

/// By maximum likelihood, with the means held.
DispersionFit fit_dispersion(std::span<const double> observed, std::span<const double> means);

/// The half-width, in standard errors, of an interval at this level: Student's t, or the normal
/// distribution's where the degrees of freedom are infinite.
double interval_multiplier(double level, double degrees_of_freedom);

} // namespace episolve
