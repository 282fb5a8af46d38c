// What a change to a state means for its stages.
//
// A wait that is Erlang with n stages and mean 1/h is a chain of n states, each left at the rate
// n h. People arrive in the first. A flow with `stages` carries them along the chain and out of its
// end, and any other flow takes the same share of every stage.
#pragma once

#include "model/draft.hpp"

#include <span>
#include <vector>

namespace episolve {

/// A change to an element of a state, as the author sees it: the total over its stages.
struct ElementChange {
    const Symbol* state = nullptr;
    std::size_t element = 0;
    double amount = 0;
};

/// Adds the reaction, or one for each stage that it drains. Whoever only goes to another group of
/// the same state keeps their stage.
void add_reactions(Draft& draft, NodeId rate, std::span<const ElementChange> changes,
                   bool has_stages);

/// Gives an element a new total. What is added arrives, and what is taken leaves every stage alike.
void assign_total(Draft& draft, const Symbol& state, std::size_t element, NodeId total,
                  std::vector<Assignment>& assignments);

} // namespace episolve
