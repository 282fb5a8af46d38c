// Solves the members of a sweep that are random paths.
#pragma once

#include "study/sweep/random/path_lanes.hpp"

#include <string>
#include <vector>

namespace episolve {

/// One for each thread. The sweep must outlive it.
class PathMembers {
public:
    explicit PathMembers(const Sweep& sweep);

    /// Solves those that lanes can take, and leaves the others failed.
    void solve_in_lanes(MemberBlock& block);
    /// Fills the member's row. `why` is set unless the member is ok.
    MemberStatus solve_alone(const MemberBlock& block, std::size_t member, double* row,
                             std::string& why);
    /// The jumps and steps of the paths since the last call.
    std::size_t take_moves() { return std::exchange(moves_, 0); }

private:
    const Sweep& sweep_;
    PathSolver solver_;
    PointReader points_;
    MoveReader along_;
    std::unique_ptr<PathLanes> lanes_;
    std::vector<double> slots_;
    std::size_t moves_ = 0;
};

} // namespace episolve
