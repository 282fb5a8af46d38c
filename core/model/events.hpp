// Events, from their written form.
#pragma once

#include "model/draft.hpp"

namespace episolve {

/// Needs the symbols and the rates. Conditions still hold plain comparisons afterwards.
void add_events(Draft& draft);

/// The name that the author gave, or else "at 30" or "when I > 100".
std::string name_of(const EventSpec& event);
/// "at 30, 60", "at 7 every 7" or "when I > 100".
std::string trigger_of(const EventSpec& event);

} // namespace episolve
