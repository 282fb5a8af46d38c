// The roots that decide whether a linear system with delays is stable.
#pragma once

#include "numerics/sparse.hpp"

#include <optional>
#include <span>

namespace episolve {

/// How the rates respond to the states as they were one delay ago.
struct DelayedSlopes {
    double delay = 0;
    SparseMatrix matrix;
};

/// Of x' = A x + the sum of B x(t - delay), where `jacobian` is A plus every B, and the delays are
/// positive. There are infinitely many roots. These are the ones within a circle that holds every
/// root with a real part of 0 or more, sorted. Nothing if that takes too large a matrix.
///
/// Each state's past becomes its values at Chebyshev points, which makes an ordinary system whose
/// smaller eigenvalues converge to the roots (Breda, Maset and Vermiglio, 2005).
std::optional<Spectrum> characteristic_roots(const SparseMatrix& jacobian,
                                             std::span<const DelayedSlopes> delayed);

} // namespace episolve
