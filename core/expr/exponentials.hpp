// Quotients, logarithms and powers of sums of exponentials, in forms that cannot overflow.
//
// 1/(1 + exp(x)) is tiny and harmless at x = 800, but exp(x) and its series are not finite there.
// So each side is split into a factor and an exponent, and in a sum the larger exponent is taken
// out: 1 + exp(x) is (exp(-x) + 1)*exp(x) for positive x. Exponents are then subtracted before exp
// sees them, which also keeps the relative accuracy of a tail, and of its derivatives.
#pragma once

#include "expr/scalar.hpp"

namespace episolve {

/// Each is the plain operation unless an exponential that varies is in the way.
Scalar stable_quotient(Scalar dividend, Scalar divisor);
Scalar stable_log(Scalar x);
Scalar stable_power(Scalar base, Scalar exponent);

/// log(1 + x), accurate for small x.
Scalar log_one_plus(Scalar x);

/// The condition x < 0, for choosing between two forms of the *same* analytic function. Either
/// form may be carried on past it, so it needs no switch.
Scalar choice_of_form(Scalar x);
bool is_choice_of_form(const Graph& graph, NodeId node);

} // namespace episolve
