#include "study/sweep/lanes/exits.hpp"

#include <algorithm>
#include <cmath>

namespace episolve {

std::uint32_t LaneExits::find(const LaneStep& step, std::uint32_t lanes, const LaneLevel& level,
                              double* times) {
    LaneRoots roots = math_.find_exit(step, lanes, level, times, scratch_.data());
    for_each_lane(roots.unsettled, [&](std::size_t lane) {
        const double side = level.side[lane];
        powers_.resize(step.degree + 1);
        for (std::size_t k = 1; k <= step.degree; ++k) {
            powers_[k] = side * step.coefficients[k * step.stride + lane];
        }
        powers_[0] = std::max(side * (step.coefficients[lane] - level.value[lane]), 0.0) +
                     level_rounding * std::abs(level.value[lane]);
        from_ = step.from[lane];
        constexpr double positive = 1;
        if (const auto t =
                roots_.first_crossing(*this, {&positive, 1}, from_, step.to[lane], step.degree)) {
            times[lane] = *t;
            roots.found |= 1U << lane;
        }
    });
    return roots.found;
}

void LaneExits::evaluate(double t, double* values) {
    double value = 0;
    for (std::size_t k = powers_.size(); k-- > 0;) {
        value = value * (t - from_) + powers_[k];
    }
    *values = value;
}

} // namespace episolve
