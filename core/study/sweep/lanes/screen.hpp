// Lanes for a method that does not control its own error, each of whose members must be checked.
#pragma once

#include "study/sweep/lanes/batch.hpp"

#include <memory>

namespace episolve {

/// It solves every member again in lanes, by the default method, and compares the two at a few
/// times. A member that is not far within the limit is left for a solve of its own, with the full
/// check. One for each thread.
class LaneScreen {
public:
    /// Null if the reference cannot run in lanes. The sweep has a registry, and must outlive it.
    static std::unique_ptr<LaneScreen> of(const Sweep& sweep);
    LaneScreen(const Sweep& sweep, const MethodChoice& reference);

    /// As `BatchHost::solve`.
    void solve(MemberBlock& block);

private:
    /// The sweep's members, with every state probed at the times of the comparison.
    struct Probed {
        explicit Probed(Sweep plain);
        void solve(const MemberBlock& members);
        [[nodiscard]] const double* row(std::size_t member) const {
            return &block.rows[member * sweep.readings.width];
        }

        Sweep sweep;
        LaneModel lanes;
        std::unique_ptr<LaneBatch> host;
        MemberBlock block;
    };

    [[nodiscard]] bool agree(const double* run, const double* truth) const;

    std::size_t width_;
    Probed run_, truth_;
};

} // namespace episolve
