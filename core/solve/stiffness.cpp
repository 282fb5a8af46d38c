#include "solve/stiffness.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <vector>

namespace episolve {

Stiffness stiffness_at(Equations& equations, double t, std::span<const double> y) {
    const std::size_t n = y.size();
    std::vector<double> rate(n), direction(n), moved(n);
    const double size = max_norm(y);
    if (size == 0 || !equations.rates(t, y.data(), rate.data())) {
        return {};
    }
    double motion = 0;
    for (std::size_t i = 0; i < n; ++i) {
        motion = std::max(motion, std::abs(rate[i]) / (std::abs(y[i]) + 1e-6 * size));
        direction[i] = 1 + std::sin(static_cast<double>(i + 1)) / 2;
    }
    // Power iteration on the Jacobian, by differences. The mean smooths over complex pairs.
    constexpr int warm_up = 4;
    constexpr int counted = 12;
    const double nudge = 1e-8 * size;
    double log_growth = 0;
    for (int k = 0; k < warm_up + counted; ++k) {
        const double scale = nudge / max_norm(direction);
        for (std::size_t i = 0; i < n; ++i) {
            moved[i] = y[i] + scale * direction[i];
        }
        if (!equations.rates(t, moved.data(), direction.data())) {
            // Many rates have the edge of their domain at zero, which a tiny state has crossed.
            std::ranges::transform(moved, y, moved.begin(),
                                   [](double x, double sign) { return std::copysign(x, sign); });
            if (!equations.rates(t, moved.data(), direction.data())) {
                return {};
            }
        }
        std::ranges::transform(direction, rate, direction.begin(), std::minus());
        log_growth += k < warm_up ? 0 : std::log(max_norm(direction) / nudge);
    }
    return {std::exp(log_growth / counted), motion};
}

} // namespace episolve
