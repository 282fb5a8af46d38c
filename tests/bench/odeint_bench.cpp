// Boost.Odeint with the right-hand side inlined; and in long double, the benchmark's reference.
#include "problems.hpp"

// Odeint copies steppers whose work arrays are not yet filled.
#pragma GCC diagnostic ignored "-Wuninitialized"
#ifndef __clang__
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#endif

#include <boost/numeric/odeint/integrate/integrate_adaptive.hpp>
#include <boost/numeric/odeint/stepper/bulirsch_stoer.hpp>
#include <boost/numeric/odeint/stepper/generation.hpp>
#include <boost/numeric/odeint/stepper/runge_kutta4.hpp>

namespace episolve::bench {
namespace {

namespace odeint = boost::numeric::odeint;

template <class Problem, class Stepper> void run_odeint(const Trial& trial, Stepper stepper) {
    using State = typename Stepper::state_type;
    using Real = typename State::value_type;
    trial.answer(Problem::dimension, [&](const Member& member, double* final_state) {
        State y;
        std::ranges::copy(Problem::start(), y.begin());
        const auto system = [problem = Problem{member}](const State& x, State& dxdt, Real /*t*/) {
            problem.rates(x.data(), dxdt.data());
        };
        odeint::integrate_adaptive(stepper, system, y, Real{0}, Real{Problem::end}, Real{1});
        std::ranges::copy(y, final_state);
    });
}

template <class Problem> void run_odeint_variant(const Trial& trial) {
    using State = std::array<double, Problem::dimension>;
    const auto controlled = [&](auto stepper) {
        run_odeint<Problem>(trial, odeint::make_controlled(trial.atol, trial.rtol, stepper));
    };
    if (trial.variant == "dopri5") {
        controlled(odeint::runge_kutta_dopri5<State>());
    } else if (trial.variant == "rk4") {
        // Without a controller it keeps its first step, of 1.
        run_odeint<Problem>(trial, odeint::runge_kutta4<State>());
    } else if (trial.variant == "cash_karp54") {
        controlled(odeint::runge_kutta_cash_karp54<State>());
    } else if (trial.variant == "fehlberg78") {
        controlled(odeint::runge_kutta_fehlberg78<State>());
    } else if (trial.variant == "bulirsch_stoer") {
        run_odeint<Problem>(trial, odeint::bulirsch_stoer<State>(trial.atol, trial.rtol));
    } else if (trial.variant == "reference") {
        using Long = std::array<long double, Problem::dimension>;
        controlled(odeint::runge_kutta_fehlberg78<Long, long double>());
    } else {
        throw std::invalid_argument("unknown stepper " + trial.variant);
    }
}

void run_ring(const Trial& trial, std::size_t patches) {
    using State = std::vector<double>;
    trial.answer(3 * patches, [&](const Member& member, double* final_state) {
        const Ring ring{patches, member};
        State y = ring.start();
        odeint::integrate_adaptive(
            odeint::make_controlled(trial.atol, trial.rtol,
                                    odeint::runge_kutta_fehlberg78<State>()),
            [&](const State& x, State& dxdt, double /*t*/) { ring.rates(x.data(), dxdt.data()); },
            y, 0.0, Ring::end, 1.0);
        std::ranges::copy(y, final_state);
    });
}

} // namespace
} // namespace episolve::bench

int main() {
    using namespace episolve::bench;
    serve_trials([](const Trial& trial) {
        if (const std::string prefix = "ring-"; trial.model.starts_with(prefix)) {
            return run_ring(trial, std::stoul(trial.model.substr(prefix.size())));
        }
        with_problem(trial, [&](auto problem) { run_odeint_variant<decltype(problem)>(trial); });
    });
}
