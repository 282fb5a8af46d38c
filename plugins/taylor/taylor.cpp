#include "taylor.hpp"

#include <algorithm>
#include <cmath>

namespace taylor {
namespace {

/// Higher than Jorba and Zou's optimum, since here much of a step's cost is linear in the order.
/// Where the knots of a fine table are apt to end each step, the last terms would be wasted.
std::uint32_t order_for(double rtol, std::size_t restarts) {
    const double order = std::clamp(std::ceil(-0.65 * std::log(rtol)) + 2, 6.0, 24.0);
    const double share = restarts < 150 ? 1 : 0.55;
    return static_cast<std::uint32_t>(std::max(std::ceil(share * order), 6.0));
}

} // namespace

Settings::Settings(const episolve::Options& options, double run_length, std::size_t restarts)
    : rtol(options.real("rtol")), floor(options.real("atol") / rtol),
      order(options.has("order") ? options.integer("order") : order_for(rtol, restarts)),
      longest(options.has("max_step") ? options.real("max_step") : run_length) {}

void take_back(const episolve_stepper& stepper, std::size_t dimension, std::size_t lane) {
    stepper.longest[lane] = (stepper.time[lane] - stepper.from[lane]) / 2;
    stepper.time[lane] = stepper.from[lane];
    for (std::size_t i = 0; i < dimension; ++i) {
        stepper.state[i * stepper.lanes + lane] = stepper.coefficients[i * stepper.lanes + lane];
    }
}

} // namespace taylor

using namespace episolve;

EPISOLVE_METHOD({
    .about = {.name = "taylor",
              .summary = "Adaptive Taylor series on generated code, with the error relative to "
                         "each state",
              .licence = "MIT",
              .citation = "Jorba and Zou (2005)"},
    .flags = EPISOLVE_NEEDS_GRAPH | EPISOLVE_ADAPTIVE,
    .options = {real_option("rtol", 1e-10, 1e-16, 0.1, "error a step, relative to each state"),
                real_option("atol", 1e-300, 0, unbounded, "error a step that is always allowed"),
                integer_option("order", unset, 4, 40, "degree of the series; by default from rtol"),
                real_option("max_step", unset, 1e-300, unbounded, "longest step")},
    .solve = taylor::solve,
    .solve_batch = taylor::solve_batch,
    .batch_flags = EPISOLVE_BATCH_REVIEWS,
})
