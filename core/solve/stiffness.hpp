// Measures stiffness from the rates alone, so that it serves an opaque model too.
#pragma once

#include "solve/equations.hpp"

namespace episolve {

struct Stiffness {
    /// The size of the Jacobian's largest eigenvalue: the rate of the fastest mode.
    double fastest = 0;
    /// The largest rate of any state, relative to that state.
    double motion = 0;

    /// A step spans the fastest mode's time scale, and yet the solution hardly moves in it.
    [[nodiscard]] bool limits(double step) const {
        return step * fastest > 0.2 && step * motion <= 0.02;
    }
};

/// It costs 17 evaluations. Both rates are 0 where the equations are not finite.
Stiffness stiffness_at(Equations& equations, double t, std::span<const double> y);

} // namespace episolve
