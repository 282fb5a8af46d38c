// What a model with delays reads of its own past.
//
// `delay(f(x, p, t), tau)` is compiled as f(x(t - tau), p(t - tau), t - tau), so only the graph's
// leaves have a past. Like a table, each is read from slots, which the driver keeps up to date: a
// state's past is a polynomial in t on one *window* of time after another. Between two restarts a
// method therefore sees an ordinary problem.
#pragma once

#include "base/error.hpp"
#include "expr/graph.hpp"

#include <cstddef>
#include <cstdint>
#include <vector>

namespace episolve {

using SlotId = std::uint32_t;

struct Delay {
    /// A node of slots that no event sets.
    NodeId length = 0;
    /// While this is 0, as it is by default and for a length of 0, the present stands for the past.
    SlotId acts = 0;
    /// 1 once t - length has reached the run's start, and so has left any `history`.
    SlotId has_begun = 0;
    Place place{};
};

/// One thing as it was one of the delays ago.
struct Lag {
    std::uint32_t source = 0;
    std::uint32_t delay = 0;
    SlotId first_slot = 0;
};

struct Lags {
    static constexpr std::size_t degree = 16;

    std::vector<Delay> delays;
    /// Their slots are the coefficients in powers of (t - middle) * scale.
    std::vector<Lag> of_states;
    /// Of the slots that events set.
    std::vector<Lag> of_slots;
    /// Of Model::inputs. Their slots are laid out as the table's own.
    std::vector<Lag> of_tables;
    /// The slots of the window, and of the run's start.
    SlotId middle = 0, scale = 0, start = 0;

    [[nodiscard]] bool empty() const { return delays.empty(); }
};

} // namespace episolve
