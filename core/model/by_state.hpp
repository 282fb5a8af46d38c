// Values that a model gives state by state, beside the initial ones: orders and histories.
#pragma once

#include "model/draft.hpp"

#include <span>
#include <string_view>
#include <vector>

namespace episolve {

struct StateValue {
    /// Null if the state has no value.
    const NamedValue* given = nullptr;
    NodeId node = 0;
    /// The value is its element's, of which this state is a stage but the first.
    bool is_later_stage = false;
};

/// One for each scalar state. A value without a name is for every state, and later values replace
/// earlier ones. `what` names a value in messages.
std::vector<StateValue> values_by_state(Draft& draft, std::span<const NamedValue> values,
                                        std::string_view what);

} // namespace episolve
