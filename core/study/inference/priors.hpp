// What is believed of the estimates before the data are seen.
#pragma once

#include "numerics/distribution.hpp"
#include "study/inference/loss.hpp"
#include "study/inference/minimise.hpp"

#include <cstddef>
#include <span>
#include <vector>

namespace episolve {

class Prior {
public:
    /// Throws InputError at `place` if the arguments are not as the family needs.
    Prior(const DistributionFamily& family, std::span<const double> arguments, const Place& place);

    [[nodiscard]] const Density& density() const { return density_; }
    [[nodiscard]] double quantile(double p) const;
    /// Between the quartiles.
    [[nodiscard]] double width() const { return quantile(0.75) - quantile(0.25); }
    [[nodiscard]] bool allows(double x) const;
    /// The prior as one more observation: half the residual's square is the fall of the density's
    /// logarithm from a constant.
    [[nodiscard]] Misfit misfit(double x) const;

private:
    Distribution quantiles_;
    Density density_;
    double top_ = 0;
    double slope_at_mode_ = 0;
};

/// The priors of a whole fit, by the indices of its unknowns.
struct Priors {
    struct Single {
        std::size_t unknown;
        Prior prior;
    };
    /// A step of a random walk: the change from one row of a table to the next is normal.
    struct Step {
        std::size_t from, to;
        double sd;
        bool on_log_scale;
    };

    std::vector<Single> singles;
    std::vector<Step> steps;

    [[nodiscard]] std::size_t size() const { return singles.size() + steps.size(); }
    /// Null if it has none.
    [[nodiscard]] const Prior* of(std::size_t unknown) const;
    /// Appends `size()` residuals, and fills their rows of the Jacobian.
    void add_residuals(TrialPoint& point) const;
    /// Rows whose products add up to the priors' curvature. One without a mode gives zeros.
    [[nodiscard]] Matrix information_rows(std::span<const double> values) const;
    /// A step's density is that of its change. Adds the derivatives to `gradient`, unless empty.
    [[nodiscard]] double log_density(std::span<const double> values,
                                     std::span<double> gradient = {}) const;
};

} // namespace episolve
