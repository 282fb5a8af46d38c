// Pieces in powers of x, seen in Bernstein's basis on [0, x_end].
//
// A polynomial lies between its least and greatest coefficient in that basis, and has no more turns
// than those have. The bounds are close also where the powers' terms alternate, as in a long step
// of a decay.
#pragma once

#include "solve/piece.hpp"

#include <optional>

namespace episolve {

/// False, with nothing written, for a degree that is too high or powers that leave the range of
/// numbers.
bool screen_in_bernstein_basis(const Piece& piece, double x_end, PieceScreen& screen);

/// The x at which a state turns, if that screen shows that it does so just once.
std::optional<double> only_turn_in(const Piece& piece, double x_end, const PieceScreen& screen,
                                   std::size_t state);

} // namespace episolve
