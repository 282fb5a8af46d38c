#include "family.hpp"

#include "weighted_step.hpp"

namespace episolve {
namespace {

using Values = std::vector<double>;

constexpr Option fixed_step_option = real_option("step", unset, 1e-300, unbounded,
                                                 "length of a step; by default 1/1000 of the span");

void evaluate(const Reactions& reactions, double t, const Values& y, Values& rates) {
    if (!reactions.rates(t, y.data(), rates.data())) {
        throw Failure(t, "the rate of a flow is not finite");
    }
}

/// `advance(t, h, y, next)` takes one step. Straight lines join the steps, since a curve of a
/// higher degree could dip below zero between them.
template <class Advance>
void march(const Problem& problem, const Options& options, Advance advance) {
    const double step = options.has("step") ? options.real("step") : problem.run_length() / 1000;
    const std::size_t n = problem.dimension();
    Values y(problem.initial().begin(), problem.initial().end());
    Values next(n);
    Values line(2 * n);
    for (double t = problem.from(); t < problem.to();) {
        const double end = problem.next_grid_point(t, step);
        if (end <= t) {
            throw Failure(t, "the step is too short to advance the time");
        }
        advance(t, end - t, y, next);
        for (std::size_t i = 0; i < n; ++i) {
            line[i] = y[i];
            line[n + i] = next[i] - y[i];
        }
        if (!problem.emit(t, end, Basis::unit_powers, 1, line.data())) {
            return;
        }
        y.swap(next);
        t = end;
    }
}

void solve_nonstandard(const Problem& problem, const Options& options) {
    const Reactions reactions = problem.reactions();
    const double q = options.real("rate");
    WeightedStep weighted(problem);
    Values rates(reactions.size());
    march(problem, options, [&](double t, double h, const Values& y, Values& next) {
        const double phi = q * h == 0 ? h : std::expm1(q * h) / q;
        if (!std::isfinite(phi)) {
            throw Failure(t, "the denominator function overflows; lower `rate` or `step`");
        }
        evaluate(reactions, t, y, rates);
        weighted.take(t, phi, rates, y, y, next);
    });
}

void solve_by_patankar(const Problem& problem, const Options& options) {
    const Reactions reactions = problem.reactions();
    WeightedStep weighted(problem);
    Values rates(reactions.size());
    Values later_rates(reactions.size());
    Values stage(problem.dimension());
    march(problem, options, [&](double t, double h, const Values& y, Values& next) {
        evaluate(reactions, t, y, rates);
        weighted.take(t, h, rates, y, y, stage);
        evaluate(reactions, t + h, stage, later_rates);
        for (std::size_t r = 0; r < rates.size(); ++r) {
            rates[r] = (rates[r] + later_rates[r]) / 2;
        }
        weighted.take(t, h, rates, y, stage, next);
    });
}

} // namespace

Method nonstandard_method(const About& about) {
    return {.about = about,
            .flags = EPISOLVE_NEEDS_GRAPH | 256U,
            .order = 1,
            .options = {fixed_step_option,
                        real_option("rate", 0, -unbounded, unbounded,
                                    "q in the denominator function (exp(q h) - 1)/q; 0 gives h")},
            .solve = solve_nonstandard};
}

Method patankar_method(const About& about) {
    return {.about = about,
            .flags = EPISOLVE_NEEDS_GRAPH | 256U,
            .order = 2,
            .options = {fixed_step_option},
            .solve = solve_by_patankar};
}

} // namespace episolve
