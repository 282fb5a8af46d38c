// The Euler-Maruyama method for Itô equations: strong order 1/2, and weak order 1.
#include <episolve/path.hpp>

#include <algorithm>
#include <cmath>
#include <vector>

namespace episolve {
namespace {

/// The drift's speed is measured once in so many steps.
constexpr std::size_t steps_between_looks = 16;
/// A step times that speed: what the method chooses, and what draws a warning.
constexpr double chosen_reach = 0.005;
constexpr double longest_reach = 0.2;

/// How fast the drift changes along itself, as a share of itself for each unit of time. The
/// relative error of a step is half the step times this.
double drift_speed(const Problem& problem, double t, std::span<const double> y,
                   std::span<const double> drift, double step) {
    const double moment = step / 100;
    std::vector<double> ahead(y.size());
    std::vector<double> later(y.size());
    for (std::size_t i = 0; i < y.size(); ++i) {
        ahead[i] = y[i] + moment * drift[i];
    }
    double change = 0;
    double size = 0;
    if (problem.rhs(t, ahead.data(), later.data())) {
        for (std::size_t i = 0; i < y.size(); ++i) {
            change = std::max(change, std::abs(later[i] - drift[i]));
            size = std::max(size, std::abs(drift[i]));
        }
    }
    // A drift that hardly moves the state is mostly rounding.
    const double largest = std::abs(std::ranges::max(y, {}, [](double x) { return std::abs(x); }));
    return size * moment > 1e-12 * largest ? change / (moment * size) : 0;
}

void solve_with_noise(const Problem& problem, const Options& options) {
    const Path path(problem);
    const Reactions noises = path.noises();
    const std::span<const double> y = path.state();
    const bool is_fixed = options.has("step");
    const double longest = is_fixed ? options.real("step") : problem.run_length() / 1000;
    Generator generator = path.generator();
    std::vector<double> drift(y.size());
    std::vector<double> amplitudes(noises.size());
    std::vector<double> next(y.size());

    double step = longest;
    std::size_t taken = 0;
    for (double t = problem.from(); t < problem.to(); ++taken) {
        if (!problem.rhs(t, y.data(), drift.data()) ||
            !noises.rates(t, y.data(), amplitudes.data())) {
            throw Failure(t, "a rate or a noise is not finite");
        }
        if (taken % steps_between_looks == 0) {
            const double speed = drift_speed(problem, t, y, drift, step);
            if (!is_fixed) {
                step = std::clamp(chosen_reach / speed, longest / 10'000, longest);
            }
            if (step * speed > longest_reach) {
                problem.warn("the step of euler-maruyama is too long for the model's rates, which "
                             "distorts the results; give a shorter 'step'");
            }
        }
        const double end = is_fixed ? problem.next_grid_point(t, step)
                                    : std::min({t + step, path.next_reading(t), problem.to()});
        for (std::size_t i = 0; i < y.size(); ++i) {
            next[i] = y[i] + (end - t) * drift[i];
        }
        const double root = std::sqrt(end - t);
        for (std::size_t k = 0; k < noises.size(); ++k) {
            const double moved = amplitudes[k] * root * generator.normal();
            for (const episolve_change& change : noises.changes(k)) {
                next[change.state] += change.amount * moved;
            }
        }
        if (!path.step(end, next.data())) {
            return;
        }
        t = end;
    }
}

} // namespace
} // namespace episolve

EPISOLVE_METHOD(
    {.about = {.name = "euler-maruyama",
               .summary = "Random paths of flows with noise, in Itô's sense",
               .licence = "MIT",
               .citation = "Maruyama (1955)"},
     .flags = EPISOLVE_NOISY,
     .options = {episolve::real_option(
         "step", episolve::unset, 1e-12, episolve::unbounded,
         "The length of a step; by default a thousandth of the span, or less for fast rates.")},
     .solve = episolve::solve_with_noise})
