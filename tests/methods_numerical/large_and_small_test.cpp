// The numerical methods on many states, on tiny ones, and on rates that are only rounding.
#include "solve/solved.hpp"

#include <fmt/core.h>

#include <cmath>
#include <numbers>

using namespace episolve::test;

namespace {

double steps_of(const Solved& run) { return run.numbers("runs", "steps").at(0); }

/// y0 -> y1 -> ... at this rate, from y0 = 1. State k is then Poisson's probability of k.
std::string chain(int states, const std::string& rate) {
    std::string initial = "y0: 1";
    std::string flows;
    for (int k = 1; k < states; ++k) {
        initial += fmt::format(", y{}: 0", k);
        flows += fmt::format("y{0} -> y{1}: {2}*y{0}, ", k - 1, k, rate);
    }
    return fmt::format("initial: {{{}}}, flows: {{{}y{} ->: {}*y{}}}", initial, flows, states - 1,
                       rate, states - 1);
}

double poisson(int k, double mean) {
    return std::exp(k * std::log(mean) - mean - std::lgamma(k + 1));
}

} // namespace

TEST_CASE("Every adaptive method spreads a wave round a ring as the closed form does") {
    // cos(2 pi i / n) is a mode of diffusion, and decays at the rate 2 D (1 - cos(2 pi / n)).
    constexpr int n = 101;
    const double angle = 2 * std::numbers::pi / n;
    std::string initial;
    std::string equations;
    for (int i = 0; i < n; ++i) {
        initial += fmt::format("y{}: {}, ", i, 2 + std::cos(angle * i));
        equations +=
            fmt::format("y{0}: 5*(y{1} - 2*y{0} + y{2}), ", i, (i + n - 1) % n, (i + 1) % n);
    }
    for (const std::string method : {"taylor", "dopri5", "dop853", "bdf"}) {
        CAPTURE(method);
        const Solved run("initial: {" + initial + "}, equations: {" + equations + "}",
                         "to: 10, points: 4", "method: " + method);
        const double left = std::exp(-100 * (1 - std::cos(angle)));
        for (const int i : {0, 17, n - 1}) {
            CHECK_THAT(run.last(fmt::format("y{}", i)),
                       WithinRel(2 + left * std::cos(angle * i), 1e-8));
        }
    }
}

TEST_CASE("Every adaptive method takes people through ages and stages as the closed form does") {
    // Ageing and the stages are independent Poisson processes, and a count gets all who leave.
    for (const std::string method : {"taylor", "dop853", "bdf"}) {
        CAPTURE(method);
        const Solved run("groups: {age: 40, place: 3}, shapes: {D: []}, "
                         "initial: {I: 0, 'I[age=1]': [1, 2, 3], D: 0}, "
                         "flows: [I -> D: {rate: I/4, stages: 2}], moves: [{along: age, rate: 2}]",
                         "to: 5", "method: " + method);
        const double staying = poisson(0, 2.5) + poisson(1, 2.5);
        CHECK_THAT(run.last("I[18,2]"), WithinRel(2 * staying * poisson(17, 10), 1e-7));
        CHECK_THAT(run.last("D"), WithinRel(6 * (1 - staying), 1e-7));
    }
}

TEST_CASE("bdf without atol keeps each state's digits, from zero and down to 1e-100") {
    const Solved run(chain(9, "1"), "to: 260, points: 261", "method: bdf, options: {atol: 0}");
    for (const int k : {0, 1, 4, 8}) {
        CAPTURE(k);
        const std::string name = fmt::format("y{}", k);
        CHECK_THAT(run.column(name).at(1), WithinRel(poisson(k, 1), 1e-7));
        CHECK_THAT(run.last(name), WithinRel(poisson(k, 260), 1e-5));
    }
    CHECK(steps_of(run) < 30'000);
}

TEST_CASE("bdf without atol solves Robertson's reactions") {
    // The values are those of SciPy's Radau.
    const Solved run("initial: {A: 1, B: 0, C: 0}, flows: {A -> B: 0.04*A, B -> A: 1e4*B*C, "
                     "B -> C: 3e7*B^2}",
                     "to: 1e6", "method: bdf, options: {atol: 0}");
    CHECK_THAT(run.last("A"), WithinRel(0.002031483925, 1e-7));
    CHECK_THAT(run.last("B"), WithinRel(8.1422777834e-09, 1e-7));
    CHECK(steps_of(run) < 5000);
}

TEST_CASE("No adaptive method chases a rate that is only rounding") {
    const std::vector<std::string> nothings{"0.3*X - 0.3*X/(0.3*X + 0.7*X)*min(0.3*X + 0.7*X, 1e6)",
                                            "sqrt(X)^2 - X", "exp(log(X)) - X",
                                            "sin(t)^2 + cos(t)^2 - 1", "(1e8 + X) - 1e8 - X"};
    for (const std::string method : {"dopri5", "dop853", "bdf"}) {
        for (const std::string& nothing : nothings) {
            CAPTURE(method, nothing);
            const Solved run("initial: {X: 100, Y: 0}, equations: {X: 0.1*X, Y: '" + nothing +
                                 " - Y'}",
                             "to: 60", "method: " + method);
            CHECK_THAT(run.last("X"), WithinRel(100 * std::exp(6), 1e-7));
            CHECK_THAT(run.last("Y"), WithinAbs(0, 1e-7));
            CHECK(steps_of(run) < 2000);
        }
    }
}

TEST_CASE("A rate that rises out of underflow does not stop a state at zero") {
    const Solved run("initial: {y: 0}, equations: {y: 1e100*exp(-230 - ((t - 2000)/3)^2)}",
                     "to: 3000");
    CHECK_THAT(run.last("y"),
               WithinRel(1e100 * std::exp(-230) * 3 * std::sqrt(std::numbers::pi), 1e-8));
}

TEST_CASE("A state that falls fast is not judged by the rounding that it once had") {
    const Solved run("initial: {y: 1}, equations: {y: -y}", "to: 400",
                     "method: dop853, options: {rtol: 1e-6, atol: 0}");
    CHECK_THAT(run.last("y"), WithinRel(std::exp(-400), 1e-3));
}
