#include "solve/solver.hpp"

#include "solve/diagnosis.hpp"
#include "solve/kinds.hpp"
#include "solve/roots.hpp"
#include "solve/schedule.hpp"
#include "solve/segment.hpp"
#include "solve/windows.hpp"

#include <fmt/core.h>

#include <array>

namespace episolve {

class Solver::Driver {
public:
    Driver(const CompiledModel& model, MethodChoice method, const Registry* registry)
        : compiled_(model), model_(model.model()), method_(std::move(method)),
          unsuitable_(unsuitability(model_, method_, registry)),
          initial_(model, slots_, model_.initial), probe_(model, slots_), schedule_(model, slots_),
          handover_(model, slots_, method_, outcome_.methods, registry),
          monitor_(model, slots_, method_, handover_, registry),
          segment_(model, slots_, method_, schedule_.switches(), monitor_, outcome_),
          zeros_(model.dimension()) {
        outcome_.state.resize(model.dimension());
        if (!model_.lags.empty()) {
            windows_.emplace(model_, slots_, method_, segment_);
        }
    }

    StiffnessMonitor& monitor() { return monitor_; }

    const SolveOutcome& solve(std::span<const double> slots, TimeSpan span,
                              std::span<Observer* const> observers) {
        if (slots.size() != model_.slots.size() || !(span.from <= span.to)) {
            throw std::invalid_argument("a solve needs a value for each slot, and a rising span");
        }
        slots_.assign(slots);
        span_ = span;
        observers_.assign(observers.begin(), observers.end());
        if (windows_) {
            observers_.push_back(&windows_->observer());
        }
        outcome_.failed = outcome_.stopped = outcome_.stiff = false;
        outcome_.time = span.from;
        outcome_.steps = 0;
        outcome_.message.clear();
        outcome_.warnings.clear();
        const std::size_t evaluations_before = segment_.evaluations();
        try {
            start();
            run();
        } catch (const RunFailure& failure) {
            outcome_.failed = true;
            outcome_.stiff = monitor_.stiff();
            outcome_.message = failure.what();
        }
        segment_.end();
        outcome_.evaluations = segment_.evaluations() - evaluations_before;
        return outcome_;
    }

private:
    template <class Call> void tell(Call call) {
        for (Observer* observer : observers_) {
            call(*observer);
        }
    }

    [[nodiscard]] ModelPoint here() const {
        return {outcome_.time, outcome_.state, slots_.values()};
    }

    void start() {
        handover_.begin(span_);
        monitor_.begin(span_);
        segment_.begin(span_, observers_);
        if (!compiled_.is_smooth()) {
            schedule_.begin(span_, observers_, outcome_.warnings);
        }
        if (windows_) {
            windows_->begin(span_);
        }
        initial_.evaluate(span_.from, zeros_.data(), outcome_.state.data());
        if (!are_finite(outcome_.state)) {
            throw RunFailure("an initial value is not finite: " +
                             non_finite_part(model_, model_.initial, here()).value_or(""));
        }
        if (!unsuitable_.empty()) {
            throw RunFailure(unsuitable_);
        }
        tell([&](Observer& observer) { observer.begin(span_, outcome_.state); });
    }

    void run() {
        const bool smooth = compiled_.is_smooth();
        const double& t = outcome_.time;
        if (!smooth) {
            arrive();
        }
        while (!outcome_.stopped && t < span_.to) {
            const double limit =
                windows_ ? windows_->open(t, outcome_.state, schedule_.next_due()) : HUGE_VAL;
            tell([&](Observer& observer) { observer.restart(slots_.values()); });
            advance(smooth ? span_.to : schedule_.segment_end(t, outcome_.state, limit));
            if (!smooth) {
                jump();
            }
        }
        outcome_.stopped = outcome_.stopped && t < span_.to;
        tell([&](Observer& observer) {
            observer.restart(slots_.values());
            observer.finish(t, outcome_.state);
        });
        outcome_.stiff = monitor_.stiff();
        if (outcome_.stiff) {
            if (std::string warning = monitor_.warning(outcome_.steps); !warning.empty()) {
                outcome_.warnings.push_back(std::move(warning));
            }
        }
    }

    /// To `end`, or to a switch. On the way the method may be started again, to look closely at a
    /// narrow feature, or may make way for another.
    void advance(double end) {
        if (schedule_.switches().read_states()) {
            tell([&](Observer& observer) { observer.may_switch_before(end); });
        }
        for (double until = end; end - outcome_.time > span_.slack(end);) {
            handover_.change_if_due(outcome_.time);
            if (const std::optional<Breakdown> breakdown = segment_.run(until)) {
                if (step_onto_switch(end)) {
                    return;
                }
                if (!handover_.rescue(outcome_.steps, outcome_.time, outcome_.state)) {
                    throw RunFailure(explain(*breakdown));
                }
            } else if (segment_.met_switch()) {
                return;
            }
            until = segment_.shorter_end().value_or(end);
        }
        outcome_.time = end;
        if (end == span_.to && schedule_.switches().read_states() &&
            !schedule_.switches().crosser()) {
            // No later segment could find a switch that rounding has put just past the end.
            const double moment = located_share * (end - span_.from);
            if (const std::vector<double> ahead = state_ahead(moment); !ahead.empty()) {
                schedule_.switches().crossing_ahead(end + moment, ahead);
            }
        }
    }

    void arrive() {
        if (windows_) {
            windows_->arrive(outcome_.time, outcome_.state);
        }
        outcome_.stopped = !schedule_.arrive(outcome_.time, outcome_.state);
    }

    void jump() {
        const double t = outcome_.time;
        const std::optional<std::size_t> crossed = schedule_.switches().crosser();
        tell([&](Observer& o) { o.before_jump(t, outcome_.state, slots_.edit(), crossed); });
        arrive();
        tell([&](Observer& o) { o.after_jump(t, outcome_.state, slots_.edit()); });
    }

    /// The state a moment later, by its tangent. Empty if the rates are not finite.
    std::vector<double> state_ahead(double moment) {
        std::vector<double> ahead(zeros_.size());
        if (!probe_.rates(outcome_.time, outcome_.state.data(), ahead.data())) {
            return {};
        }
        for (std::size_t i = 0; i < ahead.size(); ++i) {
            ahead[i] = outcome_.state[i] + moment * ahead[i];
        }
        return ahead;
    }

    /// A method stalls just short of a switch if the present side's equations end there.
    bool step_onto_switch(double end) {
        if (!schedule_.switches().read_states() || outcome_.steps == 0) {
            return false;
        }
        for (const double share : {1e-14, 1e-12, 1e-10, 1e-8}) {
            const double moment =
                std::min(share * (outcome_.time - span_.from), end - outcome_.time);
            const std::vector<double> ahead = state_ahead(moment);
            if (!ahead.empty() && schedule_.switches().crossing_ahead(outcome_.time, ahead)) {
                std::ranges::copy(ahead, outcome_.state.begin());
                return true;
            }
        }
        return false;
    }

    /// A state that has grown enormously, and would double again within a moment.
    std::optional<std::string> runaway(std::span<const double> ahead) {
        const std::vector<double>& y = outcome_.state;
        const auto largest = static_cast<std::size_t>(
            std::ranges::max_element(y, {}, [](double x) { return std::abs(x); }) - y.begin());
        const double start = max_norm(initial_(span_.from, zeros_.data()));
        const bool soaring = ahead.empty() || ahead[largest] / y[largest] > 2;
        if (std::abs(y[largest]) > 1e100 || (soaring && std::abs(y[largest]) > 1e4 * (start + 1))) {
            return fmt::format("{} grows without bound (it has reached {:.2g})",
                               model_.states[largest], y[largest]);
        }
        return std::nullopt;
    }

    /// The model's own fault if it has one, and otherwise what the method said.
    std::string explain(const Breakdown& breakdown) {
        const double moment = 1e-5 * (outcome_.time - span_.from);
        const std::vector<double> ahead = state_ahead(moment);
        const std::string when = time_text(outcome_.time);
        if (const auto growth = runaway(ahead)) {
            const bool adaptive = method_.method().has_flag(EPISOLVE_ADAPTIVE);
            return fmt::format("{} at {}{}", *growth, when,
                               adaptive ? ""
                                        : ": the solution has a pole, or the method is unstable "
                                          "with steps this long");
        }
        if (ahead.empty()) {
            return non_finite_part(model_, model_.rates, here())
                .value_or("the model gives no finite rates at " + when);
        }
        if (const auto edge =
                domain_edge(model_, here(), {outcome_.time + moment, ahead, slots_.values()})) {
            return fmt::format("{} cannot go past {}, where {}", method_.name(), when, *edge);
        }
        std::string message =
            fmt::format("at {}, {}", time_text(breakdown.time), breakdown.message);
        if (!breakdown.bad_state.empty()) {
            const ModelPoint tried{breakdown.bad_time, breakdown.bad_state, slots_.values()};
            message += "; in the last step tried, " +
                       non_finite_part(model_, model_.rates, tried)
                           .value_or("the model gave no finite rates at " + time_text(tried.t));
        }
        return message;
    }

    const CompiledModel& compiled_;
    const Model& model_;
    MethodChoice method_;
    std::string unsuitable_;
    SlotValues slots_;
    SolveOutcome outcome_;
    NodeFunction initial_;
    /// The host's own evaluations, which the method is not charged for.
    Equations probe_;
    Schedule schedule_;
    Handover handover_;
    StiffnessMonitor monitor_;
    Segment segment_;
    std::optional<Windows> windows_;
    std::vector<double> zeros_;
    TimeSpan span_;
    std::vector<Observer*> observers_;
};

Solver::Solver(const CompiledModel& model, MethodChoice method, const Registry* registry)
    : driver_(std::make_unique<Driver>(model, std::move(method), registry)) {}

Solver::~Solver() = default;

const SolveOutcome& Solver::solve(std::span<const double> slots, TimeSpan span,
                                  std::span<Observer* const> observers) {
    return driver_->solve(slots, span, observers);
}

const SolveOutcome& Solver::solve(std::span<const double> slots, TimeSpan span,
                                  Observer& observer) {
    return solve(slots, span, std::array{&observer});
}

void Solver::set_step_limit(std::size_t steps) { driver_->monitor().set_step_limit(steps); }

void check_tables_cover(const Model& model, TimeSpan span) {
    for (const Input& input : model.inputs) {
        if (const std::string fault = coverage_fault(input, span); !fault.empty()) {
            throw InputError(input.place, fault);
        }
    }
    for (const MovableKnots& knots : model.movable_knots) {
        if (const std::string fault = coverage_fault(model, knots, model.default_slots(), span);
            !fault.empty()) {
            throw InputError(knots.place, fault);
        }
    }
}

void check_method_suits(const Model& model, const MethodChoice& method, const Registry* registry,
                        const Place& place) {
    if (const std::string fault = unsuitability(model, method, registry); !fault.empty()) {
        throw InputError(place, fault);
    }
}

} // namespace episolve
