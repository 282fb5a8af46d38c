#include "conformance/trial.hpp"

#include "base/text.hpp"
#include "conformance/check.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace episolve {
namespace {

using TrialState = std::array<double, 2>;

TrialState exact_trial_state(double t, double c) {
    const double u = 1 / (t * t + 1);
    return {u, u * (std::sin(t) + c)};
}

std::int32_t opaque_trial_rhs(void* /*data*/, double t, const double* y,
                              const double* /*parameters*/, double* dydt) {
    dydt[0] = -2 * t * y[0] * y[0];
    dydt[1] = y[0] * (std::cos(t) - 2 * t * y[1]);
    return 0;
}

ModelSpec trial_model(const Trial& trial) {
    const TrialState start = exact_trial_state(trial.span.from, trial.c);
    ModelSpec spec;
    spec.name = "trial";
    spec.initial = {{{"u"}, Written{format_number(start[0])}},
                    {{"v"}, Written{format_number(start[1])}}};
    if (trial.kind == TrialKind::opaque) {
        spec.opaque.function = opaque_trial_rhs;
        return spec;
    }
    // As flows, so that the methods that need them can run it too.
    spec.flows = {{{"u"}, {}, {"2*t*u^2"}}, {{}, {"v"}, {"u*(cos(t) - 2*t*v)"}}};
    if (trial.kind == TrialKind::stiff) {
        spec.flows[1].rate.text += " - 1e6*(v - u*(sin(t) + " + format_number(trial.c) + "))";
    }
    if (trial.kind == TrialKind::with_event) {
        spec.events = {{.at = {{format_number((trial.span.from + trial.span.to) / 2)}},
                        .set = {{{"v"}, Written{"v + u"}}}}};
    }
    return spec;
}

class TrialMeter : public Observer {
public:
    TrialMeter(const Trial& trial, TrialResult& result)
        : c_(trial.c), last_(exact_trial_state(trial.span.from, trial.c)), result_(result) {}

    void event(std::size_t /*index*/, double /*t*/) override {
        c_ += 1;
        last_[1] += last_[0];
    }

    void piece(const Piece& piece) override {
        TrialState y{};
        piece.values(piece.from(), y.data());
        result_.gap = std::max(result_.gap, distance(y, last_));
        double error = 0;
        for (const double share : {0.25, 0.5, 0.75, 1.0}) {
            const double t = std::lerp(piece.from(), piece.to(), share);
            piece.values(t, last_.data());
            error = distance(last_, exact_trial_state(t, c_));
            result_.error_anywhere = std::max(result_.error_anywhere, error);
            result_.values.insert(result_.values.end(), last_.begin(), last_.end());
        }
        result_.error_at_ends = std::max(result_.error_at_ends, error);
    }

private:
    static double distance(const TrialState& y, const TrialState& reference) {
        return std::max(std::abs(y[0] / reference[0] - 1), std::abs(y[1] / reference[1] - 1));
    }

    double c_;
    TrialState last_;
    TrialResult& result_;
};

} // namespace

TrialResult attempt_trial(const MethodChoice& method, const Trial& trial) {
    constexpr std::size_t step_budget = 200'000;
    ModelSpec spec = trial_model(trial);
    if (method.method().has_flag(EPISOLVE_FRACTIONAL)) {
        spec.orders = {{{""}, 1.0}};
    }
    const CompiledModel model(compile_model(spec));
    TrialResult result;
    TrialMeter meter(trial, result);
    std::vector<Observer*> observers{&meter};
    if (trial.watcher != nullptr) {
        observers.insert(observers.begin(), trial.watcher);
    }
    Solver solver(model, method);
    solver.set_step_limit(step_budget);
    result.outcome = solver.solve(model.model().default_slots(), trial.span, observers);
    return result;
}

TrialResult complete_trial(const MethodChoice& method, const Trial& trial) {
    TrialResult result = attempt_trial(method, trial);
    demand(!result.outcome.failed, result.outcome.message);
    return result;
}

} // namespace episolve
