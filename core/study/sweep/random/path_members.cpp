#include "study/sweep/random/path_members.hpp"

#include "table/table.hpp"

#include <algorithm>

namespace episolve {

PathMembers::PathMembers(const Sweep& sweep)
    : sweep_(sweep), solver_(*sweep.model, sweep.method), points_(sweep, solver_.slots()),
      along_(sweep, solver_.slots()),
      lanes_(PathLanes::suit(sweep) ? std::make_unique<PathLanes>(sweep) : nullptr),
      slots_(sweep.model->model().default_slots()) {}

void PathMembers::solve_in_lanes(MemberBlock& block) {
    constexpr std::size_t fewest_worth_lanes = 3;
    if (lanes_ && block.size >= fewest_worth_lanes) {
        moves_ += lanes_->solve(block);
    }
}

MemberStatus PathMembers::solve_alone(const MemberBlock& block, std::size_t member, double* row,
                                      std::string& why) {
    block.write_slots(sweep_, member, slots_);
    along_.write_to(row);
    points_.write_to(row);
    Observer* const observer = &points_;
    const SolveOutcome& outcome = solver_.solve({.slots = slots_,
                                                 .span = sweep_.span,
                                                 .seed = {sweep_.seed, block.first_path + member},
                                                 .times = points_.times(),
                                                 .observers = {&observer, 1},
                                                 .moves = along_.is_needed() ? &along_ : nullptr});
    moves_ += outcome.steps;
    if (outcome.failed) {
        std::fill_n(row, sweep_.readings.width, missing);
        why = outcome.message;
        return MemberStatus::failed;
    }
    along_.finish(outcome.time, outcome.state);
    why = outcome.warnings.empty() ? "" : outcome.warnings.front();
    return why.empty() ? MemberStatus::ok : MemberStatus::warned;
}

} // namespace episolve
