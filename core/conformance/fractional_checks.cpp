#include "conformance/fractional_checks.hpp"

#include "base/text.hpp"
#include "solve/reference.hpp"
#include "solve/solver.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace episolve {
namespace {

/// Short enough for a series of a few terms.
constexpr TimeSpan short_fractional_span{0.5, 0.53125};
constexpr TimeSpan long_fractional_span{0.5, 10.5};

/// The Mittag-Leffler function that solves D^(1/2) y = -y from 1.
double half_order_decay(double elapsed) {
    return std::exp(elapsed) * std::erfc(std::sqrt(std::max(elapsed, 0.0)));
}

/// Both states are that decay, though the equation of v is nonlinear and depends on time. A jump
/// adds a second decay from its own time.
ModelSpec half_order_model(std::optional<double> jump) {
    ModelSpec spec;
    spec.name = "trial";
    spec.initial = {{{"u"}, 1.0}, {{"v"}, 1.0}};
    spec.orders = {{{""}, 0.5}};
    spec.flows = {{{"u"}, {}, {"u"}}, {{"v"}, {}, {"v + t*(v^2 - u^2)/4"}}};
    if (jump) {
        spec.events = {{.at = {{format_number(*jump)}},
                        .set = {{{"u"}, Written{"u + 1"}}, {{"v"}, Written{"v + 1"}}}}};
    }
    return spec;
}

class DecayMeter : public Observer {
public:
    double error = 0;

    void begin(TimeSpan span, std::span<const double> /*y*/) override { starts_ = {span.from}; }
    void event(std::size_t /*index*/, double t) override { starts_.push_back(t); }
    void piece(const Piece& piece) override {
        // Just after a start, the rounding of t alone changes the solution by its square root.
        for (const double share : {0.5, 1.0}) {
            const double t = std::lerp(piece.from(), piece.to(), share);
            double exact = 0;
            for (const double start : starts_) {
                exact += half_order_decay(t - start);
            }
            for (std::size_t i = 0; i < piece.dimension() && t > starts_.back() + 1e-9; ++i) {
                error = std::max(error, std::abs(piece.value(i, t) / exact - 1));
            }
        }
    }

private:
    std::vector<double> starts_;
};

double half_order_error(MethodChoice method, TimeSpan span, std::optional<double> jump = {}) {
    if (!method.method().has_flag(EPISOLVE_FRACTIONAL)) {
        throw NotApplicable("it does not claim to solve models of fractional order");
    }
    set_within_bounds(method, "step", (span.to - span.from) / 64);
    const CompiledModel model(compile_model(half_order_model(jump)));
    Solver solver(model, method);
    solver.set_step_limit(200'000);
    DecayMeter meter;
    const SolveOutcome& outcome = solver.solve(model.model().default_slots(), span, meter);
    if (outcome.failed && outcome.time == jump) {
        throw NotApplicable("it declines to go on after an event");
    }
    demand(!outcome.failed, outcome.message);
    return meter.error;
}

std::string check_half_order(const MethodChoice& method) {
    const double error = half_order_error(method, short_fractional_span);
    demand(error < 0.01, fmt::format("its error is {:.2g} on a short problem of order 1/2", error));
    if (!method.method().has_flag(EPISOLVE_ADAPTIVE)) {
        return fmt::format("its error is {:.2g} at order 1/2", error);
    }
    double worst = 0;
    for (const double wanted : {1e-4, 1e-7}) {
        MethodChoice choice = method;
        set_within_bounds(choice, "rtol", wanted);
        set_within_bounds(choice, "atol", wanted / 1000);
        const double rtol = choice.value("rtol");
        const double found = half_order_error(choice, long_fractional_span);
        demand(found <= 100 * rtol, fmt::format("with rtol {} its error is {:.2g}", rtol, found));
        worst = std::max(worst, found / rtol);
    }
    return fmt::format("its error is at most {:.2g} times rtol at order 1/2", worst);
}

std::string check_memory(const MethodChoice& method) {
    const TimeSpan span = short_fractional_span;
    const double error = half_order_error(method, span, std::lerp(span.from, span.to, 0.4));
    demand(error < 0.01, fmt::format("after an event its error is {:.2g}: it must keep the past "
                                     "across a restart, with Problem::memory",
                                     error));
    return fmt::format("keeps the past across an event, with an error of {:.2g}", error);
}

} // namespace

std::vector<Check> fractional_checks(const std::function<MethodChoice()>& defaults) {
    return {{"fractional", [=] { return check_half_order(defaults()); }},
            {"memory", [=] { return check_memory(defaults()); }}};
}

} // namespace episolve
