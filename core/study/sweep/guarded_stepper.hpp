// A stepper whose lanes pass over no narrow feature.
#pragma once

#include "solve/compiled_model.hpp"
#include "solve/feature_guard.hpp"

#include <vector>

namespace episolve {

/// Where a lane's step goes too far, the step is taken again with a nearer end for that lane. The
/// other lanes repeat theirs to the bit, and the method sees only the second try.
class GuardedStepper {
public:
    /// The stepper must outlive it.
    GuardedStepper(const episolve_stepper& inner, const FeatureGuard& guard, std::size_t states);
    GuardedStepper(const GuardedStepper&) = delete;
    GuardedStepper& operator=(const GuardedStepper&) = delete;

    [[nodiscard]] const episolve_stepper& table() const { return table_; }
    /// For a member that is put in the lane. Lanes that hold none are not guarded.
    void start(std::size_t lane, std::span<const double> slots);
    void stop(std::uint32_t lanes) { busy_ &= ~lanes; }

private:
    std::uint32_t advance();

    const episolve_stepper& inner_;
    episolve_stepper table_;
    std::size_t states_;
    std::vector<FeatureGuard> guards_;
    std::uint32_t busy_ = 0;
};

} // namespace episolve
