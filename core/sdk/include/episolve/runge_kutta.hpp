// Explicit Runge-Kutta methods from their tableaus. A plugin needs only
//
//     const episolve::Tableau heun{.order = 2, .a = {{1}}, .b = {0.5, 0.5}};
//     EPISOLVE_METHOD(episolve::runge_kutta_method<heun>({.name = "heun"}))
//
// With error weights the method is adaptive, and takes `rtol` and `atol`; without, it takes `step`.
// Either way, a sweep runs its members in lanes.
#pragma once

#include "detail/runge_kutta_lanes.hpp"
#include "detail/runge_kutta_stepper.hpp"
#include "method.hpp"
#include "tableau.hpp"
#include "tolerances.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <span>

namespace episolve {

namespace detail {

inline double largest_size(std::span<const double> values) {
    return std::accumulate(values.begin(), values.end(), 0.0,
                           [](double most, double x) { return std::max(most, std::abs(x)); });
}

/// A shorter step would be lost in the rounding of t.
inline double least_step(const Problem& problem, double t) {
    return 8 * std::numeric_limits<double>::epsilon() *
           std::max(std::abs(t), 1e-100 * problem.run_length());
}

inline double fixed_step(const Options& options, double run_length) {
    return options.has("step") ? options.real("step") : run_length / 1000;
}

} // namespace detail

/// A step that leaves the equations' domain is halved, so that the run stops at the edge itself.
inline void solve_with_fixed_steps(const Tableau& tableau, const Problem& problem, double step) {
    detail::RungeKuttaStepper stepper(tableau, problem);
    bool warned = false;
    while (stepper.time() < problem.to()) {
        const double t = stepper.time();
        double to = problem.next_grid_point(t, step);
        if (!(to > t)) {
            throw Failure(t, "the step is too short to advance the time");
        }
        while (!stepper.attempt(to) || !stepper.complete()) {
            to = t + (to - t) / 2;
            if (to - t < detail::least_step(problem, t) ||
                detail::largest_size(stepper.state()) > 1e100) {
                throw Failure(t, "every step from here gives a value that is not finite");
            }
            if (!warned) {
                problem.warn("a step gave a value that is not finite, and was shortened");
                warned = true;
            }
        }
        if (!stepper.emit()) {
            return;
        }
    }
}

/// Step control as in Hairer, Norsett and Wanner (1993), section II.4, in the maximum norm.
inline void solve_with_adaptive_steps(const Tableau& tableau, const Problem& problem,
                                      const Tolerances& tolerances) {
    RateNoise noise(problem, tolerances.rtol);
    detail::RungeKuttaStepper stepper(tableau, problem);
    const double exponent = -1.0 / tableau.order;
    const double time_scale =
        detail::largest_size(stepper.state()) / detail::largest_size(stepper.rate());
    double h = std::min(time_scale > 0 ? time_scale : unbounded, problem.run_length()) / 100;
    h = std::max(h, 100 * detail::least_step(problem, stepper.time()));
    // Three rejections in a row may mean that the error is rounding, which no step can lessen.
    constexpr int rejections_to_measure = 3;
    for (int rejections = 0; stepper.time() < problem.to();) {
        const double t = stepper.time();
        h = std::min(h, tolerances.max_step);
        rejections == rejections_to_measure ? noise.measure(t, stepper.state().data())
                                            : noise.follow(t, stepper.state().data());
        if (h < detail::least_step(problem, t)) {
            throw Failure(t, "the step shrank to nothing without meeting the tolerances");
        }
        const double to = t + 1.01 * h < problem.to() ? t + h : problem.to();
        double error = stepper.attempt(to) ? stepper.error(tolerances, noise) : unbounded;
        if (std::isnan(error) || (error <= 1 && !stepper.complete(&noise))) {
            error = unbounded;
        }
        h = (to - t) *
            std::clamp(0.9 * std::pow(error, exponent), 0.2, rejections > 0 ? 1.0 : 10.0);
        rejections = error <= 1 ? 0 : rejections + 1;
        if (error <= 1 && !stepper.emit()) {
            return;
        }
    }
}

/// `Rule` is a constant that lives as long as the library.
template <const Tableau& Rule> Method runge_kutta_method(const About& about) {
    if (Rule.error.empty()) {
        return {.about = about,
                .order = Rule.order,
                .options = {real_option("step", unset, 1e-300, unbounded,
                                        "length of a step; by default 1/1000 of the span")},
                .solve =
                    [](const Problem& problem, const Options& options) {
                        solve_with_fixed_steps(Rule, problem,
                                               detail::fixed_step(options, problem.run_length()));
                    },
                .solve_batch =
                    [](const episolve_members& members, const Options& options) {
                        const double length = members.to - members.from;
                        const double step = detail::fixed_step(options, length);
                        if (length / step <= detail::FixedLaneSteps::most_steps) {
                            detail::run_in_lanes(Rule, members,
                                                 detail::FixedLaneSteps(members, step));
                        }
                    },
                .batch_flags = EPISOLVE_BATCH_ON_RATES};
    }
    return {.about = about,
            .flags = EPISOLVE_ADAPTIVE,
            .options = Tolerances::options(),
            .solve =
                [](const Problem& problem, const Options& options) {
                    solve_with_adaptive_steps(Rule, problem, Tolerances(problem, options));
                },
            .solve_batch =
                [](const episolve_members& members, const Options& options) {
                    const Tolerances tolerances(members.to - members.from, options);
                    detail::run_in_lanes(Rule, members,
                                         detail::AdaptiveLaneSteps(Rule, members, tolerances));
                },
            .batch_flags = EPISOLVE_BATCH_ON_RATES};
}

} // namespace episolve
