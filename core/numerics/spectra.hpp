// Eigenvalues of sparse matrices, and the leading ones that Perron and Frobenius promise.
//
// Past the size at which all eigenvalues can be found, a leading one is found by bisection. That
// rests on one fact: a matrix with no positive entry off its diagonal is a nonsingular M-matrix
// exactly if the solution of A x = 1 is positive (Berman and Plemmons 1979). It needs no gap
// between eigenvalues, which a long ring of patches would not offer.
#pragma once

#include "numerics/sparse.hpp"

#include <cstddef>
#include <optional>

namespace episolve {

/// Of one irreducible block, for all of its eigenvalues to be found.
inline constexpr std::size_t most_rows_for_spectrum = 500;

/// Sorted; or nothing, if a block is too large.
std::optional<Spectrum> eigenvalues_by_blocks(const SparseMatrix& a);

/// For a matrix with no positive entry off its diagonal.
bool is_nonsingular_m_matrix(const SparseMatrix& a);

/// The largest real part of an eigenvalue, of a matrix with no negative entry off its diagonal.
double spectral_abscissa(const SparseMatrix& a);

/// The spectral radius of F V^-1, where F has no negative entry and V is a nonsingular M-matrix.
double perron_root(const SparseMatrix& f, const SparseMatrix& v);

} // namespace episolve
