// The distributions that a sweep samples from.
#pragma once

#include "base/error.hpp"

#include <functional>
#include <span>
#include <string>
#include <vector>

namespace episolve {

/// Replaces each probability, strictly between 0 and 1, by the quantile there.
using Distribution = std::function<void(std::span<double>)>;

struct DistributionFamily {
    std::string name;
    std::vector<std::string> arguments;
    /// What the arguments must satisfy, in words.
    std::string rule;
    bool (*allows)(std::span<const double> arguments);
    Distribution (*make)(std::span<const double> arguments);

    /// Throws InputError at `place` if the arguments are not as the family needs.
    [[nodiscard]] Distribution with(std::span<const double> values, const Place& place) const;
};

const std::vector<DistributionFamily>& distribution_families();

/// Each of the values is equally likely. There is at least one.
Distribution choice_among(std::vector<double> values);

} // namespace episolve
