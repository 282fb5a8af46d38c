// Solves members: in lanes where the method and the model allow it, and otherwise one by one.
#pragma once

#include "solve/solver.hpp"
#include "study/stability/member_r0.hpp"
#include "study/sweep/audit.hpp"
#include "study/sweep/batch_host.hpp"
#include "study/sweep/increases.hpp"
#include "study/sweep/path_reader.hpp"

#include <optional>
#include <string>
#include <vector>

namespace episolve {

class PathMembers;

/// One for each thread. Its arguments must outlive it.
class MemberSolver {
public:
    /// Without `lanes`, every member is solved on its own.
    explicit MemberSolver(const Sweep& sweep, const LaneModel* lanes = nullptr);
    ~MemberSolver();

    /// Fills the block's rows, statuses and counts. Throws Interrupted after Ctrl-C.
    void solve(MemberBlock& block);
    /// Solves the member on its own, and says why it is not ok.
    std::string explain(MemberBlock& block, std::size_t member);

private:
    void find_r0(MemberBlock& block);
    MemberStatus solve_alone(const MemberBlock& block, std::size_t member, double* row);

    const Sweep& sweep_;
    std::optional<BatchHost> batch_;
    /// Either random paths, or these three.
    std::unique_ptr<PathMembers> paths_;
    std::optional<Solver> solver_;
    std::optional<PathReader> reader_;
    std::optional<MemberAudit> audit_;
    std::optional<IncreaseReader> increases_;
    std::optional<MemberR0> r0_;
    std::vector<Observer*> observers_;
    std::vector<double> slots_;
    std::string why_;
};

} // namespace episolve
