#include "solve/stiffness_monitor.hpp"

#include "base/limits.hpp"
#include "solve/diagnosis.hpp"
#include "solve/stiffness.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace episolve {
namespace {

constexpr std::size_t first_review = 512;
/// Before this many steps, they may still be growing fast from a cautious start.
constexpr std::size_t steps_before_forecast = 500'000;
constexpr std::size_t stiff_steps_worth_a_warning = 50'000;

} // namespace

StiffnessMonitor::StiffnessMonitor(const CompiledModel& model, const SlotValues& slots,
                                   const MethodChoice& method, Handover& handover,
                                   const Registry* registry)
    : equations_(model, slots), method_(method), handover_(handover), registry_(registry),
      may_stop_early_(std::ranges::any_of(model.model().events, &Event::stop)),
      most_stiff_steps_(
          std::clamp(2e8 / static_cast<double>(model.model().graph.size() + 1), 2e4, 2e6)),
      step_limit_(limits::solver_steps) {}

void StiffnessMonitor::begin(TimeSpan span) {
    span_ = span;
    next_review_ = std::min(first_review, step_limit_);
    reviewed_steps_ = 0;
    reviewed_time_ = span.from;
    stiff_ = false;
}

void StiffnessMonitor::review(std::size_t steps, double t, std::span<const double> y) {
    const double step = (t - reviewed_time_) / static_cast<double>(steps - reviewed_steps_);
    const double still_needed = (span_.to - t) / step;
    reviewed_steps_ = steps;
    reviewed_time_ = t;
    next_review_ = std::min(2 * steps, step_limit_);
    if (!(t < span_.to)) {
        return;
    }

    const MethodPlugin& method = method_.method();
    stiff_ = method.has_flag(EPISOLVE_ADAPTIVE) && !method.has_flag(EPISOLVE_STIFF) &&
             !handover_.is_possible() && stiffness_at(equations_, t, y).limits(step);
    const bool past_limit = steps >= step_limit_;
    const bool seen_enough =
        static_cast<double>(steps) > most_stiff_steps_ / (may_stop_early_ ? 2 : 100);
    if (stiff_ && (past_limit || (seen_enough && still_needed > most_stiff_steps_))) {
        throw RunFailure(fmt::format(
            "the problem is stiff: by {} stability holds {} to steps of {:.2g}, so it would need "
            "about {:.1e} more; {}",
            time_text(t), method_.name(), step, still_needed, stiffness_advice(registry_)));
    }
    const bool hopeless = steps >= steps_before_forecast && !may_stop_early_ &&
                          still_needed > static_cast<double>(limits::solver_steps);
    if (past_limit || hopeless) {
        throw RunFailure(fmt::format(
            "the run {} the limit of {} steps: it reached {} in {} steps, the latest of about "
            "{:.2g}; use a longer step, a looser tolerance or another method",
            past_limit ? "met" : "would pass", step_limit_, time_text(t), steps, step));
    }
}

std::string StiffnessMonitor::warning(std::size_t steps) const {
    if (!stiff_ || steps < stiff_steps_worth_a_warning) {
        return "";
    }
    return fmt::format("the problem is stiff near {}, and {} took {} steps; {}",
                       time_text(reviewed_time_), method_.name(), steps,
                       stiffness_advice(registry_));
}

} // namespace episolve
