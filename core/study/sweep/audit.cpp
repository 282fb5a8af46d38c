#include "study/sweep/audit.hpp"

namespace episolve {

MemberAudit::MemberAudit(const Sweep& sweep) : sweep_(sweep) {
    if (sweep.registry != nullptr &&
        (sweep.checks_all || !sweep.method.method().has_flag(EPISOLVE_ADAPTIVE))) {
        estimate_.emplace(*sweep.model, sweep.method, *sweep.registry, sweep.span);
    }
}

void MemberAudit::watch(std::vector<Observer*>& observers) {
    observers.push_back(this);
    observers.push_back(&alarms_.emplace(sweep_.model->model(), slots_, sweep_.method));
    if (estimate_) {
        observers.push_back(&estimate_->observer());
    }
}

MemberStatus MemberAudit::judge(const SolveOutcome& outcome, std::span<const double> slots,
                                std::string& why) {
    if (outcome.failed) {
        why = outcome.message;
        return MemberStatus::failed;
    }
    const ErrorVerdict verdict = estimate_ ? estimate_->judge(slots, outcome) : ErrorVerdict();
    const std::vector<std::string> alarms =
        alarms_ ? alarms_->warnings() : std::vector<std::string>();
    const std::vector<std::string>& warnings = alarms.empty() ? outcome.warnings : alarms;
    if (verdict.unreliable_from) {
        // A warning often names the cause of the error.
        why = verdict.message + (warnings.empty() ? "" : "; " + warnings.front());
        return MemberStatus::unreliable;
    }
    why = warnings.empty() ? verdict.message : warnings.front();
    return why.empty() ? MemberStatus::ok : MemberStatus::warned;
}

} // namespace episolve
