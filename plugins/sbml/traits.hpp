// What each expression depends on, through the definitions of its names.
#pragma once

#include "network.hpp"

#include <unordered_map>

namespace episolve::sbml {

enum Trait : unsigned {
    /// In a run.
    reads_time = 1,
    reads_state = 2,
    reads_event = 4,
    changes = reads_time | reads_state | reads_event,
    /// Before the start it is not as at the start: it holds an initial value that is a formula of
    /// time, or a rate of change.
    has_history = 8
};

/// Of the network as it was when this was made.
class Traits {
public:
    explicit Traits(Network& network);

    [[nodiscard]] bool has(const Expression& expression, unsigned traits) const {
        return (of(expression) & traits) != 0;
    }

private:
    [[nodiscard]] unsigned of(const Expression& expression) const;

    std::unordered_map<std::string, unsigned> traits_;
};

} // namespace episolve::sbml
