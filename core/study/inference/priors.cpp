#include "study/inference/priors.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace episolve {
namespace {

struct StepMisfit {
    double residual, by_from, by_to;
};

StepMisfit misfit_of(const Priors::Step& step, std::span<const double> values) {
    const double from = values[step.from];
    const double to = values[step.to];
    return step.on_log_scale ? StepMisfit{std::log(to / from) / step.sd, -1 / (from * step.sd),
                                          1 / (to * step.sd)}
                             : StepMisfit{(to - from) / step.sd, -1 / step.sd, 1 / step.sd};
}

} // namespace

Prior::Prior(const DistributionFamily& family, std::span<const double> arguments,
             const Place& place)
    : quantiles_(family.with(arguments, place)), density_(family.density(arguments)) {
    if (const std::optional<double> mode = density_.mode) {
        const double h = 1e-4 * std::min({width(), *mode - density_.lower, density_.upper - *mode});
        top_ = density_.log(*mode);
        slope_at_mode_ =
            std::sqrt((density_.slope(*mode - h) - density_.slope(*mode + h)) / (2 * h));
        return;
    }
    // The density may rise without bound at an end, so take it as far out as could matter.
    top_ = density_.log(quantile(0.5));
    for (const double p : {1e-12, 1e-6, 1e-3, 1 - 1e-3, 1 - 1e-6, 1 - 1e-12}) {
        top_ = allows(quantile(p)) ? std::max(top_, density_.log(quantile(p))) : top_;
    }
    top_ += 1;
}

double Prior::quantile(double p) const {
    quantiles_({&p, 1});
    return p;
}

bool Prior::allows(double x) const {
    return x >= density_.lower && x <= density_.upper && std::isfinite(density_.log(x));
}

Misfit Prior::misfit(double x) const {
    const double fall = top_ - density_.log(x);
    const double past_mode = density_.mode ? x - *density_.mode : 1;
    if (density_.mode && fall < 1e-8) {
        return {past_mode * slope_at_mode_, slope_at_mode_};
    }
    const double residual = std::copysign(std::sqrt(2 * fall), past_mode);
    return {residual, -density_.slope(x) / residual};
}

const Prior* Priors::of(std::size_t unknown) const {
    const auto found = std::ranges::find(singles, unknown, &Single::unknown);
    return found == singles.end() ? nullptr : &found->prior;
}

void Priors::add_residuals(TrialPoint& point) const {
    for (const Single& single : singles) {
        const Misfit misfit = single.prior.misfit(point.values[single.unknown]);
        point.jacobian(point.residuals.size(), single.unknown) = misfit.slope;
        point.residuals.push_back(misfit.residual);
    }
    for (const Step& step : steps) {
        const StepMisfit misfit = misfit_of(step, point.values);
        point.jacobian(point.residuals.size(), step.from) = misfit.by_from;
        point.jacobian(point.residuals.size(), step.to) = misfit.by_to;
        point.residuals.push_back(misfit.residual);
    }
}

Matrix Priors::information_rows(std::span<const double> values) const {
    TrialPoint point{{values.begin(), values.end()}, {}, zero_matrix(size(), values.size())};
    add_residuals(point);
    for (std::size_t k = 0; k < singles.size(); ++k) {
        if (!singles[k].prior.density().mode) {
            point.jacobian(k, singles[k].unknown) = 0;
        }
    }
    return point.jacobian;
}

double Priors::log_density(std::span<const double> values, std::span<double> gradient) const {
    double sum = 0;
    for (const Single& single : singles) {
        const Density& density = single.prior.density();
        sum += density.log(values[single.unknown]);
        if (!gradient.empty()) {
            gradient[single.unknown] += density.slope(values[single.unknown]);
        }
    }
    for (const Step& step : steps) {
        const auto [residual, by_from, by_to] = misfit_of(step, values);
        sum -= residual * residual / 2 + std::log(step.sd * std::sqrt(2 * std::numbers::pi));
        if (!gradient.empty()) {
            gradient[step.from] -= residual * by_from;
            gradient[step.to] -= residual * by_to;
        }
    }
    return sum;
}

} // namespace episolve
