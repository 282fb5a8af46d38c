// The kinds of problem that a method declares in its flags.
#pragma once

#include <episolve/abi.h>

namespace episolve {

inline constexpr unsigned all_kinds =
    EPISOLVE_ORDINARY | EPISOLVE_FRACTIONAL | EPISOLVE_STOCHASTIC | EPISOLVE_NOISY;
/// A run of one of these is one draw among many, and depends on a seed.
inline constexpr unsigned random_kinds = EPISOLVE_STOCHASTIC | EPISOLVE_NOISY;

/// A method that declares none solves ordinary problems, and delayed ones with them.
constexpr unsigned kinds_of(unsigned flags) {
    return (flags & all_kinds) != 0 ? flags & all_kinds : unsigned{EPISOLVE_ORDINARY};
}

/// Whether a method with these flags solves any of `kinds`.
constexpr bool solves(unsigned flags, unsigned kinds) { return (kinds_of(flags) & kinds) != 0; }

} // namespace episolve
