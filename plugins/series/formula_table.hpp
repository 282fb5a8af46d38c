#pragma once

#include <episolve/fractional_powers.hpp>

namespace symbolic {

/// Writes ID.formulas: the Taylor coefficients at the problem's start, in terms of the parameters
/// and S_0, I_0, ... It warns and stops at the first power whose formulas are too long.
void write_formulas(const episolve::Problem& problem, episolve::FractionalPowers& powers,
                    int degree);

} // namespace symbolic
