// The distributions that a sweep samples from, and that serve as priors.
#pragma once

#include "base/error.hpp"

#include <functional>
#include <limits>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace episolve {

/// Replaces each probability, strictly between 0 and 1, by the quantile there.
using Distribution = std::function<void(std::span<double>)>;

struct Density {
    /// The density's logarithm and that one's derivative, between `lower` and `upper`.
    std::function<double(double)> log, slope;
    double lower = -std::numeric_limits<double>::infinity();
    double upper = std::numeric_limits<double>::infinity();
    /// Only if the density has a smooth maximum strictly between those.
    std::optional<double> mode{};
};

struct DistributionFamily {
    std::string name;
    std::vector<std::string> arguments;
    /// What the arguments must satisfy, in words.
    std::string rule;
    bool (*allows)(std::span<const double> arguments);
    Distribution (*make)(std::span<const double> arguments);
    Density (*density)(std::span<const double> arguments);

    /// Throws InputError at `place` if the arguments are not as the family needs.
    [[nodiscard]] Distribution with(std::span<const double> values, const Place& place) const;
};

const std::vector<DistributionFamily>& distribution_families();

/// Quantiles of the standard normal distribution, and of the gamma distribution with scale 1.
double normal_quantile(double p);
double gamma_quantile(double shape, double p);
/// Unlike std::lgamma, it writes no global, and so is safe on threads.
double log_gamma(double x);

/// Each of the values is equally likely. There is at least one.
Distribution choice_among(std::vector<double> values);

} // namespace episolve
