// The checks that the solve step makes of a run, for a member that is solved on its own.
#pragma once

#include "solve/alarms.hpp"
#include "solve/reliability.hpp"
#include "study/sweep/sweep.hpp"

#include <optional>
#include <string>
#include <vector>

namespace episolve {

/// One for each thread. The sweep must outlive it.
class MemberAudit final : private Observer {
public:
    explicit MemberAudit(const Sweep& sweep);

    [[nodiscard]] bool estimates_errors() const { return estimate_.has_value(); }
    /// Adds the observers that the next run needs.
    void watch(std::vector<Observer*>& observers);
    /// Of that run, which started from `slots`. `why` is set unless the member is ok.
    MemberStatus judge(const SolveOutcome& outcome, std::span<const double> slots,
                       std::string& why);

private:
    void restart(std::span<const double> slots) override { slots_.assign(slots); }

    const Sweep& sweep_;
    SlotValues slots_;
    std::optional<Alarms> alarms_;
    /// Where the sweep checks all its members, or the method does not control its own error.
    std::optional<ErrorEstimate> estimate_;
};

} // namespace episolve
