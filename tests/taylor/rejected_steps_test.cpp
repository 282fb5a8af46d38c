// Problems on which a last-two-terms rule goes wrong, each against its closed form.
#include "support/catch.hpp"
#include "support/program.hpp"

#include <cmath>
#include <numbers>

using namespace episolve::test;

namespace {

Ran solved(const std::string& model, const std::string& time, const std::string& options = "{}") {
    return Scratch().run("model: " + model + "\ntime: " + time +
                         "\nsteps:\n  - solve: {id: run, options: " + options + "}\n");
}

double final_y(const Ran& ran) {
    INFO(ran.err);
    REQUIRE(ran.texts("runs", "status").at(0) == "ok");
    return ran.numbers("run", "y").back();
}

} // namespace

TEST_CASE("Vanishing top coefficients do not lengthen the step, at any order") {
    for (const int order : {4, 7, 9, 13, 17, 30}) {
        CAPTURE(order);
        const std::string options = "{order: " + std::to_string(order) + "}";
        const Ran ran = solved("{initial: {x: 0, y: 1}, equations: {x: 1, y: -41*x^40*y}}",
                               "{to: 1.05, points: 2}", options);
        CHECK_THAT(final_y(ran), WithinRel(std::exp(-std::pow(1.05, 41)), 1e-8));
    }
}

TEST_CASE("A smooth pulse far from the start is not stepped over") {
    const Ran ran =
        solved("{initial: {y: 1}, equations: {y: -exp(-(t - 211)^2)*y}}", "{to: 365, points: 2}");
    CHECK_THAT(final_y(ran), WithinRel(std::exp(-std::sqrt(std::numbers::pi)), 1e-8));
}

TEST_CASE("A fractional power at zero is stepped off") {
    const Ran weibull =
        solved("{initial: {y: 1}, equations: {y: -2.5*t^1.5*y}}", "{to: 2, points: 2}");
    CHECK_THAT(final_y(weibull), WithinRel(std::exp(-std::pow(2, 2.5)), 1e-8));

    const Ran from_nothing =
        solved("{initial: {y: 0}, equations: {y: sqrt(t)}}", "{to: 4, points: 2}");
    CHECK_THAT(final_y(from_nothing), WithinRel(16.0 / 3, 1e-8));
}

TEST_CASE("An empty compartment under a fractional power stays empty") {
    const Ran ran = solved("{initial: {I: 0, y: 1}, equations: {I: y*I^0.9 - I, y: -y/2}}",
                           "{to: 4, points: 2}");
    CHECK_THAT(final_y(ran), WithinRel(std::exp(-2), 1e-8));
    CHECK(ran.numbers("run", "I").back() == 0);
}

TEST_CASE("A state that reaches the edge of its domain stops there, whatever its neighbours") {
    for (const std::string neighbour : {"0", "1e9"}) {
        const Ran ran =
            solved("{initial: {x: " + neighbour + ", y: 1}, equations: {x: 0, y: -sqrt(y)}}",
                   "{to: 3, step: 0.125}");
        INFO(ran.err);
        CHECK(ran.status == 1);
        const std::vector<double>& t = ran.numbers("run", "t");
        CHECK_THAT(t.back(), WithinAbs(2, 0.13));
        CHECK_THAT(ran.numbers("run", "y").at(8), WithinRel(0.25, 1e-8));
    }
}

TEST_CASE("A state that is rounding noise does not stall the run") {
    const Ran ran = solved("{initial: {x: 0.3, y: 0.7, z: 0}, equations: {x: -x, y: x, "
                           "z: (x + y)^2 - x^2 - 2*x*y - y^2}}",
                           "{to: 5, points: 2}");
    CHECK_THAT(final_y(ran), WithinRel(1 - 0.3 * std::exp(-5), 1e-9));
    CHECK_THAT(ran.numbers("run", "z").back(), WithinAbs(0, 1e-13));
}

TEST_CASE("A chain of empty stages longer than the order fills as a Poisson law says") {
    constexpr int stages = 30;
    std::string initial = "x0: 1";
    std::string flows;
    for (int i = 1; i <= stages; ++i) {
        const std::string from = "x" + std::to_string(i - 1);
        const std::string to = i < stages ? "x" + std::to_string(i) : "y";
        initial.append(", ").append(to).append(": 0");
        flows.append(from).append(" -> ").append(to).append(": ").append(from).append(", ");
    }
    const std::string model = "{initial: {" + initial + "}, flows: {" + flows + "y ->: y}}";
    const double expected = std::exp(stages * std::log(10) - 10 - std::lgamma(stages + 1));
    for (const std::string time : {"{to: 10, points: 2}", "{from: 230, to: 240, points: 2}"}) {
        CAPTURE(time);
        CHECK_THAT(final_y(solved(model, time)), WithinRel(expected, 1e-8));
    }
}

TEST_CASE("A state that sinks into the rounding of its rate does not stall the run") {
    const Ran ran = solved("{initial: {y: 1}, equations: {y: 1 - exp(y)}}", "{to: 200, step: 10}");
    CHECK_THAT(final_y(ran), WithinAbs(0, 1e-15));
    CHECK_THAT(ran.numbers("run", "y").at(1),
               WithinRel(-std::log1p(std::expm1(-1) * std::exp(-10)), 1e-8));
    CHECK(ran.numbers("runs", "steps").at(0) < 500);
}
