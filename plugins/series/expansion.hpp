// The differential transform and the Taylor series method give the same polynomial.
#pragma once

#include <episolve/fractional_powers.hpp>
#include <episolve/method.hpp>
#include <episolve/pieces.hpp>

namespace episolve {

inline constexpr int highest_series_degree = 200;
inline constexpr Option series_degree_option =
    integer_option("degree", 5, 1, highest_series_degree, "degree of the polynomials");

inline constexpr std::uint32_t series_flags =
    EPISOLVE_NEEDS_GRAPH | EPISOLVE_ONE_POLYNOMIAL | EPISOLVE_ORDINARY | EPISOLVE_FRACTIONAL;

void expand_in_pieces(const Problem& problem, const Options& options);

} // namespace episolve
