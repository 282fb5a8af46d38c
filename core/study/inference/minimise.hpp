// Least squares within bounds, on a log scale for what is positive.
#pragma once

#include "numerics/linear.hpp"

#include <functional>
#include <limits>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace episolve {

/// A column of slopes this near to the span of the others says nothing of its own.
inline constexpr double collinear = 1e-8;

struct Unknown {
    std::string name;
    double start = 0;
    double lower = -std::numeric_limits<double>::infinity();
    double upper = std::numeric_limits<double>::infinity();

    [[nodiscard]] bool is_positive(double value) const { return lower >= 0 && value > 0; }
    [[nodiscard]] bool is_on_bound(double value) const { return value <= lower || value >= upper; }
};

struct TrialPoint {
    std::vector<double> values;
    std::vector<double> residuals;
    /// By the values themselves, not by their logarithms.
    Matrix jacobian;
    double sum_of_squares = 0;
};

/// Gives finite numbers, or nothing where the point is to be rejected.
using Objective = std::function<std::optional<TrialPoint>(std::span<const double> values)>;

struct Minimum {
    TrialPoint point;
    bool converged = false;
    /// The unknown in which the loss has a corner at its minimum, if one does.
    std::optional<std::size_t> corner{};
    /// Why it has not converged.
    std::string message{};
};

/// Each evaluation takes one from `budget`. Corners are looked for only if `may_have_corners`.
Minimum minimise(const Objective& objective, std::span<const Unknown> unknowns, TrialPoint start,
                 std::size_t& budget, bool may_have_corners);

} // namespace episolve
