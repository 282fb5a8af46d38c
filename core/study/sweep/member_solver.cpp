#include "study/sweep/member_solver.hpp"

#include "base/interrupt.hpp"
#include "study/sweep/random/path_members.hpp"
#include "table/table.hpp"

#include <algorithm>

namespace episolve {

MemberSolver::MemberSolver(const Sweep& sweep, const LaneModel* lanes)
    : sweep_(sweep), slots_(sweep.model->model().default_slots()) {
    if (sweep.is_random) {
        paths_ = std::make_unique<PathMembers>(sweep);
    } else {
        solver_.emplace(*sweep.model, sweep.method, sweep.registry);
        reader_.emplace(sweep);
        audit_.emplace(sweep);
    }
    if (lanes != nullptr && lanes->model && !sweep.checks_all) {
        batch_.emplace(sweep, *lanes);
    }
    if (sweep.model->model().r0_slot) {
        r0_.emplace(sweep.model->model(), sweep.span.from, sweep.model->kind());
    }
    if (sweep.readings.increases) {
        increases_.emplace(*sweep.readings.increases);
    }
}

MemberSolver::~MemberSolver() = default;

void MemberSolver::solve(MemberBlock& block) {
    const std::size_t width = sweep_.readings.width;
    block.rows.resize(block.size * width);
    block.statuses.assign(block.size, MemberStatus::failed);
    find_r0(block);
    if (batch_) {
        batch_->solve(block);
    }
    if (paths_) {
        paths_->solve_in_lanes(block);
    }
    block.in_lanes = block.size;
    for (std::size_t member = 0; member < block.size; ++member) {
        double* row = block.rows.data() + member * width;
        if (block.statuses[member] == MemberStatus::failed) {
            throw_if_interrupted();
            block.statuses[member] = solve_alone(block, member, row);
            --block.in_lanes;
        }
        if (increases_) {
            increases_->complete(row);
        }
    }
    block.checked = audit_ && audit_->estimates_errors() ? block.size - block.in_lanes : 0;
    block.moves = paths_ ? paths_->take_moves() : 0;
}

void MemberSolver::find_r0(MemberBlock& block) {
    if (!r0_) {
        return;
    }
    block.r0.assign(block.size, 0);
    for (std::size_t member = 0; member < block.size; ++member) {
        throw_if_interrupted();
        block.write_slots(sweep_, member, slots_);
        block.r0[member] = (*r0_)(slots_);
    }
}

std::string MemberSolver::explain(MemberBlock& block, std::size_t member) {
    find_r0(block);
    std::vector<double> row(sweep_.readings.width);
    solve_alone(block, member, row.data());
    return why_;
}

MemberStatus MemberSolver::solve_alone(const MemberBlock& block, std::size_t member, double* row) {
    if (paths_) {
        return paths_->solve_alone(block, member, row, why_);
    }
    block.write_slots(sweep_, member, slots_);
    observers_.clear();
    reader_->watch(row, observers_);
    audit_->watch(observers_);
    const SolveOutcome& outcome = solver_->solve(slots_, sweep_.span, observers_);
    if (outcome.failed) {
        std::fill_n(row, sweep_.readings.width, missing);
    }
    return audit_->judge(outcome, slots_, why_);
}

} // namespace episolve
