// Notices a run that should change its method, or will not end in good time.
#pragma once

#include "registry/method.hpp"
#include "solve/equations.hpp"
#include "solve/handover.hpp"
#include "solve/observer.hpp"

#include <cstddef>
#include <span>
#include <string>

namespace episolve {

class Registry;

/// Judges by counts, never by the clock, so that a run's fate does not depend on the machine.
class StiffnessMonitor {
public:
    StiffnessMonitor(const CompiledModel& model, const SlotValues& slots,
                     const MethodChoice& method, Handover& handover, const Registry* registry);

    void set_step_limit(std::size_t steps) { step_limit_ = steps; }
    void begin(TimeSpan span);

    /// Call after each step. True if the method should make way for another. Throws RunFailure if
    /// the run should be given up.
    bool note(std::size_t steps, double t, std::span<const double> y) {
        if (steps >= next_review_) {
            review(steps, t, y);
        }
        return handover_.note(steps, t, y);
    }

    /// Whether stability, not accuracy, held the steps short at the last review.
    [[nodiscard]] bool stiff() const { return stiff_; }
    /// For a run that ended well: what stiffness cost it, or nothing.
    [[nodiscard]] std::string warning(std::size_t steps) const;

private:
    void review(std::size_t steps, double t, std::span<const double> y);

    Equations equations_;
    const MethodChoice& method_;
    Handover& handover_;
    const Registry* registry_;
    bool may_stop_early_;
    double most_stiff_steps_;
    std::size_t step_limit_;
    TimeSpan span_;
    std::size_t next_review_ = 0;
    std::size_t reviewed_steps_ = 0;
    double reviewed_time_ = 0;
    bool stiff_ = false;
};

} // namespace episolve
