// Lays out the scalar states: each state's groups and stages, and the counts.
#pragma once

#include "model/draft.hpp"

namespace episolve {

/// Gives every state its shape, its array and its tensor. Needs all names to be declared.
void number_states(Draft& draft);

} // namespace episolve
