// Logistic ramps, Hill functions and guards, in whole runs.
#include "solve/solved.hpp"

#include <cmath>

using namespace episolve::test;

TEST_CASE("A logistic lockdown takes few steps, long after exp would overflow") {
    const Solved run("parameters: {b: 0.3, k: 3, t0: 60}, initial: {S: 999990, I: 10}, flows: "
                     "{S -> I: (0.1 + (b - 0.1)/(1 + exp(k*(t - t0))))*S*I/1e6, I ->: 0.15*I}",
                     "to: 365");
    // From SciPy.
    CHECK_THAT(run.last("S"), WithinRel(794294.67881, 1e-8));
    CHECK(run.numbers("runs", "steps").at(0) < 500);
}

TEST_CASE("Ramps and error functions integrate to their closed forms") {
    const std::string method = GENERATE("taylor", "dop853", "bdf");
    const Solved run("initial: {a: 0, b: 0, c: 0}, equations: {a: sigmoid(5*(t - 400)), "
                     "b: log(1 + exp(4*(t - 500)))/4, c: erf(t/50)}",
                     "to: 1000", "method: " + method);
    CHECK_THAT(run.last("a"), WithinRel(600, 1e-6));
    CHECK_THAT(run.last("b"), WithinRel(125000 + 1.6449340668482264 / 16, 1e-6));
    CHECK_THAT(run.last("c"), WithinRel(1000 - 50 * 0.5641895835477563, 1e-6));
}

TEST_CASE("A ramp may be written with two large exponentials") {
    const std::string ramp =
        GENERATE("exp(t)/(exp(t) + exp(500))", "exp(k*t)/(exp(k*t0) + exp(k*t))");
    const Solved run("parameters: {k: 3, t0: 500}, initial: {y: 1}, equations: {y: " + ramp + "}",
                     "to: 1000");
    CHECK_THAT(run.last("y"), WithinRel(501, 1e-9));
}

TEST_CASE("Methods that read the graph take the new functions") {
    const std::string method = GENERATE("adm", "dtm", "vim");
    const Solved run("initial: {a: 0}, equations: {a: sigmoid(t - 0.05) + atan(t)}", "to: 0.1",
                     "method: " + method);
    CHECK_THAT(run.last("a"), WithinRel(0.05 + 0.1 * std::atan(0.1) - std::log(1.01) / 2, 1e-5));
}

TEST_CASE("A Hill exponent is fitted from a base of 0") {
    // x = t, so y' = t^h and y = t^(h + 1)/(h + 1).
    const double h = GENERATE(0.6, 1.7);
    std::string data = "t,y\n";
    for (int t = 1; t <= 5; ++t) {
        data += std::to_string(t) + "," + std::to_string(1e6 * std::pow(t, h + 1) / (h + 1)) + "\n";
    }
    const Scratch scratch;
    scratch.write("d.csv", data);
    const Ran ran = scratch.run(
        "model: {parameters: {h: 1.2, r: 1.1}, initial: {x: 0, y: 0}, equations: {x: r, y: "
        "1e6*x^h}}\n"
        "steps: [fit: {id: f, data: {file: d.csv}, observe: {y: y}, estimate: [h, r]}]");
    CHECK_THAT(ran.numbers("f", "estimate").at(0), WithinRel(h, 1e-5));
}

TEST_CASE("A branch that is not taken need have no value") {
    CHECK(Solved("parameters: {n: 0, k: 'if(0 > 1, 0/0, 2)'}, initial: {x: 0}, "
                 "equations: {x: 'if(n > 0, 1/0, k)'}",
                 "to: 'if(1, 3, 0/0)'")
              .last("x") == 6);
}
