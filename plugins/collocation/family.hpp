// The methods that put conditions on the residual. They are defined together so that Eigen is
// compiled once.
#pragma once

#include <episolve/method.hpp>

namespace episolve {

Method taylor_matrix_method(const About& about);
Method chebyshev_method(const About& about);
Method legendre_method(const About& about);
Method bernstein_method(const About& about);
Method galerkin_method(const About& about);

} // namespace episolve
