#include "study/sweep/member_solver.hpp"

#include "base/interrupt.hpp"
#include "table/table.hpp"

#include <algorithm>

namespace episolve {

MemberSolver::MemberSolver(const Sweep& sweep, const LaneModel& lanes)
    : sweep_(sweep), solver_(*sweep.model, sweep.method), reader_(sweep), audit_(sweep),
      slots_(sweep.model->model().default_slots()) {
    if (lanes.model) {
        batch_.emplace(sweep, lanes);
    }
}

void MemberSolver::solve(MemberBlock& block) {
    const std::size_t width = sweep_.readings.width;
    block.rows.resize(block.size * width);
    block.statuses.assign(block.size, MemberStatus::failed);
    if (batch_) {
        batch_->solve(block);
    }
    for (std::size_t member = 0; member < block.size; ++member) {
        if (block.statuses[member] == MemberStatus::failed) {
            throw_if_interrupted();
            block.statuses[member] =
                solve_alone(solver_, block, member, block.rows.data() + member * width);
        }
    }
}

// Only here is the registry searched for better methods, which is too slow for every failure.
std::string MemberSolver::explain(const MemberBlock& block, std::size_t member) {
    Solver solver(*sweep_.model, sweep_.method, sweep_.registry);
    std::vector<double> row(sweep_.readings.width);
    solve_alone(solver, block, member, row.data());
    return why_;
}

MemberStatus MemberSolver::solve_alone(Solver& solver, const MemberBlock& block, std::size_t member,
                                       double* row) {
    block.write_slots(sweep_, member, slots_);
    observers_.clear();
    reader_.watch(row, observers_);
    audit_.watch(observers_);
    const SolveOutcome& outcome = solver.solve(slots_, sweep_.span, observers_);
    if (outcome.failed) {
        std::fill_n(row, sweep_.readings.width, missing);
    }
    return audit_.judge(outcome, slots_, why_);
}

} // namespace episolve
