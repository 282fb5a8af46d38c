// The methods that keep every state positive and every total exact, however long their step.
#pragma once

#include <episolve/method.hpp>

namespace episolve {

/// One weighted step, of length phi(h), with the rates at its start. For the SIR model that is
/// (S' - S)/phi = -beta S' I, (I' - I)/phi = beta S' I - gamma I' and (R' - R)/phi = gamma I'.
Method nonstandard_method(const About& about);

/// Heun's method with both of its stages weighted, known as MPRK22.
Method patankar_method(const About& about);

} // namespace episolve
