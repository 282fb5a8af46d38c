// The host's side of `episolve_paths`: hands a block's members to a method, a lane each.
#pragma once

#include "study/sweep/random/jump_watch.hpp"

#include <exception>
#include <memory>

namespace episolve {

/// One for each thread. The sweep must outlive it.
class PathLanes {
public:
    /// Whether the method has lanes, and all that must be watched changes only at jumps.
    static bool suit(const Sweep& sweep);

    explicit PathLanes(const Sweep& sweep);
    ~PathLanes();

    /// Fills the rows and statuses of the members that come to their end in a lane, and leaves the
    /// others failed. Returns the jumps of the former. Throws Interrupted.
    std::size_t solve(MemberBlock& block);

private:
    struct Lane;

    const episolve_graph* load(std::size_t lane) noexcept;
    const episolve_graph* resume(std::size_t lane) noexcept;
    void hold(std::size_t lane, double t) noexcept;
    std::uint32_t review() noexcept;
    /// Null if `action` throws. Only a RunFailure lets other members go on.
    template <class Action> const episolve_graph* attempt(Action action) noexcept;

    /// Gives the method the path's next segment. Null if the path is over.
    const episolve_graph* hand_over(std::size_t lane);
    void fetch_state(std::size_t lane);
    void set_due(std::size_t lane);
    [[nodiscard]] double* row_of(const Lane& lane) const;

    PathValues time_{}, end_{}, due_{}, jumps_{};
    alignas(64) std::array<std::uint64_t, std::size_t{4} * EPISOLVE_PATH_LANES> generator_{};
    std::vector<PathValues> state_;
    const Sweep& sweep_;
    JumpWatch watch_;
    /// They are made when first loaded.
    std::array<std::unique_ptr<Lane>, EPISOLVE_PATH_LANES> lanes_;
    std::vector<double> slots_;
    SlotValues no_slots_;
    Abilities abilities_;
    GraphAbility rate_graph_;
    episolve_paths table_{};

    MemberBlock* block_ = nullptr;
    std::size_t next_ = 0, reviews_ = 0, moves_ = 0;
    std::exception_ptr thrown_;
};

} // namespace episolve
