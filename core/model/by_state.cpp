#include "model/by_state.hpp"

#include "model/lists.hpp"
#include "model/lowering.hpp"

namespace episolve {

std::vector<StateValue> values_by_state(Draft& draft, std::span<const NamedValue> values,
                                        std::string_view what) {
    std::vector<StateValue> found(draft.model.states.size());
    const auto give = [&](const Written& name, const NamedValue& given) {
        const Reference state = draft.refer(name, {Symbol::Kind::state});
        const StateArray& array = draft.model.state_arrays[state.symbol->array];
        const Selection part = draft.select(state, array.shape);
        Tensor value = lower_value(draft, given, &part.shape());
        check_shape(draft, value.shape, part.shape(), what, given.name.place);
        value = broadcast(draft, std::move(value), part.shape(), given.name.place);
        for (std::size_t stage = 0; stage < array.stages; ++stage) {
            for (std::size_t element = 0; element < part.size(); ++element) {
                found[array.state(part[element], stage)] = {&given, value.at(element), stage > 0};
            }
        }
    };
    for (const NamedValue& given : values) {
        if (!given.name.text.empty()) {
            give(given.name, given);
            continue;
        }
        for (const Symbol* state : draft.symbols(Symbol::Kind::state)) {
            give(*state->name, given);
        }
    }
    return found;
}

} // namespace episolve
