// The bookkeeping of all lanes at once. A row holds a value for each of `count` lanes, and a set of
// lanes is a set of bits. Only the `active` lanes are written to, and reported on.
#pragma once

#include "solve/observer.hpp"
#include "study/sweep/lanes/math.hpp"

namespace episolve {

/// A table gives a slot a new value at one of its knots.
struct TableChange {
    double time = 0, value = 0;
    std::uint32_t slot = 0;
};

/// Each lane's place in a list of changes, whose last is never reached.
struct LaneKnots {
    /// The index of the next change, and its time.
    LaneValues index{}, time{};
    const TableChange* changes = nullptr;
};

/// A switch whose event function is offset + slope * t.
struct LaneLine {
    const double* offset = nullptr;
    const double* slope = nullptr;
    bool true_at_zero = false;
    /// The lanes in which it has just turned.
    std::uint32_t held = 0;
    /// The switch's slot, and when it next turns.
    double* side = nullptr;
    double* root = nullptr;
};
struct LineSides {
    std::uint32_t turned = 0, at_root = 0, undefined = 0;
};

/// Each state has a mark in each lane: 0 while it is on its way up from zero, its least size once
/// that is below `atol`, and otherwise its last. The arrays but `noise` are laid out as the states.
struct LaneWatch {
    /// The most that a compartment may lie below zero, as a negative number.
    LaneValues noise{};
    std::size_t lanes = 0, states = 0;
    const double* values = nullptr;
    /// 0 for a compartment, and otherwise minus infinity.
    const double* floors = nullptr;
    double* marks = nullptr;
    double atol = 0;
};
struct Sighting {
    /// A state is below its floor, or has been below `atol` and is now far above it.
    std::uint32_t alarmed = 0;
    /// A mark is below `atol`, and not zero.
    std::uint32_t sunk = 0;
};

/// Compiled for one vector unit.
struct LaneRowMath {
    /// Where a < b, and a <= b, in any lane. Neither holds for a NaN.
    std::uint32_t (*below)(const double* a, const double* b, std::size_t count);
    std::uint32_t (*at_most)(const double* a, const double* b, std::size_t count);
    std::uint32_t (*nonzero)(const double* row, std::size_t count);
    /// Where the time `due` has come, to within rounding, in any lane.
    std::uint32_t (*reached)(const double* due, const double* time, TimeSpan span,
                             std::size_t count);

    void (*fill)(double* row, double value, std::uint32_t active, std::size_t count);
    /// Copies so many rows. Returns the lanes with a value that is not finite.
    std::uint32_t (*copy)(double* to, const double* from, std::size_t rows, std::uint32_t active,
                          std::size_t count);
    /// Lowers the row to `limit`.
    void (*lower)(double* row, const double* limit, std::uint32_t active, std::size_t count);

    /// Makes the changes whose time has come. `slots` has a row for each slot.
    void (*pass_knots)(LaneKnots& knots, double* slots, const double* time, TimeSpan span,
                       std::uint32_t active, std::size_t count);
    /// Writes the earlier of a and b to `end`, or the span's end if that is as early.
    void (*earliest_end)(double* end, const double* a, const double* b, TimeSpan span,
                         std::uint32_t active, std::size_t count);
    /// Puts the switch on its side, unless it is held at its root.
    LineSides (*settle_line)(const LaneLine& line, const double* time, TimeSpan span,
                             std::uint32_t active, std::size_t count);

    /// Sets the marks and the noise from the initial values.
    Sighting (*begin_watch)(LaneWatch& watch, std::uint32_t active);
    /// Where no state is below `atol`, in any lane.
    std::uint32_t (*are_clear)(const LaneWatch& watch);
    /// Renews the marks. Those of the `cleared` lanes are taken to be above `atol`.
    Sighting (*watch)(const LaneWatch& watch, std::uint32_t active, std::uint32_t cleared);
};

/// For a single lane, or for a multiple of what the kind's vectors hold.
const LaneRowMath& lane_row_math(KernelKind kind, std::size_t count);

} // namespace episolve
