#include "study/sweep/batch_host.hpp"

#include "study/sweep/lanes/screen.hpp"

namespace episolve {

BatchHost::BatchHost(const Sweep& sweep, const LaneModel& model) {
    if (sweep.registry == nullptr || sweep.method.method().has_flag(EPISOLVE_ADAPTIVE)) {
        batch_ = std::make_unique<LaneBatch>(sweep, model);
    } else {
        screen_ = LaneScreen::of(sweep);
    }
}

BatchHost::~BatchHost() = default;

void BatchHost::solve(MemberBlock& block) {
    if (batch_) {
        batch_->solve(block);
    } else if (screen_) {
        screen_->solve(block);
    }
}

} // namespace episolve
