// What holds for all the methods that give series or polynomials.
#include "runs.hpp"

using namespace episolve::test;

namespace {

/// A `solve` step for each method, accurate to about 1e-9 where the pieces are short enough.
std::string every_method(int pieces) {
    std::string steps = "steps:\n  - solve: {method: power-series, options: {safety: 0.2}}\n";
    for (const char* method :
         {"dtm, options: {degree: 12", "tsm, options: {degree: 12",
          "vim, options: {iterations: 12, degree: 16", "adm, options: {order: 12, degree: 16",
          "ladm, options: {order: 12, degree: 16", "hpm, options: {order: 12, degree: 16",
          "ham, options: {order: 16, degree: 16, hbar: -0.95",
          "taylor-matrix, options: {degree: 12", "hermite, options: {degree: 12",
          "legendre, options: {degree: 12", "bernstein, options: {degree: 12",
          "pade, options: {numerator: 8", "chebyshev, options: {degree: 12",
          "galerkin, options: {degree: 12"}) {
        steps += std::string("  - solve: {method: ") + method +
                 ", pieces: " + std::to_string(pieces) + "}}\n";
    }
    return steps;
}

void check_all_end_at(const Ran& ran, const std::string& state, double expected, double relative) {
    REQUIRE(ran.texts("runs", "run").size() == 15);
    for (const std::string& run : ran.texts("runs", "run")) {
        CAPTURE(run, state);
        CHECK(run_text(ran, run, "status") == "ok");
        CHECK_THAT(ran.numbers(run, state).back(), WithinRel(expected, relative));
    }
}

} // namespace

TEST_CASE("Every method agrees with a Runge-Kutta method on every bundled model") {
    const Outcome listing = Scratch().shell("episolve list models --json");
    std::vector<std::string> models;
    const std::string key = "\"name\"";
    for (auto at = listing.out.find(key); at != std::string::npos;
         at = listing.out.find(key, at + 1)) {
        const auto first = listing.out.find('"', at + key.size()) + 1;
        models.push_back(listing.out.substr(first, listing.out.find('"', first) - first));
    }
    REQUIRE(models.size() >= 7);
    for (const std::string& model : models) {
        CAPTURE(model);
        const Ran ran =
            run_pipeline("model: " + model + "\ntime: {to: 1, points: 8}\n" + every_method(5) +
                         "  - solve: {method: dop853, options: {rtol: 1e-13, atol: 1e-18}}\n  - "
                         "compare: {reference: dop853}\n");
        REQUIRE(ran.numbers("compare", "rel_l2").size() >= 15);
        for (const double error : ran.numbers("compare", "rel_l2")) {
            CHECK(error <= 1e-8);
        }
        CHECK(ran.texts("runs", "status") == std::vector<std::string>(16, "ok"));
    }
}

TEST_CASE("Every method solves a model with exp, a quotient and t") {
    // u = log(1 + t^2/2), and v = (1 + t)/(2 + t).
    const Ran ran = run_pipeline(R"yaml(
model: {initial: {u: 0, v: 1/2}, equations: {u: t*exp(-u), v: (1 - v)/(2 + t)}}
time: {to: 2, points: 5}
)yaml" + every_method(10));
    check_all_end_at(ran, "u", std::log(3.0), 1e-9);
    check_all_end_at(ran, "v", 0.75, 1e-9);
}

TEST_CASE("Every method follows each smooth function") {
    const Ran ran = run_pipeline(R"yaml(
model:
  initial: {a: 1, b: 2, c: 1, d: 1, e: 0, f: 0.1, g: 0.1, h: 1}
  equations: {a: sqrt(a), b: b*log(b), c: c^-1.5, d: sin(d), e: cos(e), f: tan(f), g: tanh(g), h: -7*t^6*h}
time: {to: 1, points: 5}
)yaml" + every_method(20));
    const double e = std::exp(1.0);
    check_all_end_at(ran, "a", 2.25, 1e-9);
    check_all_end_at(ran, "b", std::pow(2, e), 1e-9);
    check_all_end_at(ran, "c", std::pow(3.5, 0.4), 1e-9);
    check_all_end_at(ran, "d", 2 * std::atan(e * std::tan(0.5)), 1e-9);
    check_all_end_at(ran, "e", std::asin(std::tanh(1.0)), 1e-9);
    check_all_end_at(ran, "f", std::asin(e * std::sin(0.1)), 1e-9);
    check_all_end_at(ran, "g", std::asinh(e * std::sinh(0.1)), 1e-9);
    check_all_end_at(ran, "h", 1 / e, 1e-9);
}

TEST_CASE("Every method restarts at switches and events, however close together") {
    const Ran ran = run_pipeline(R"yaml(
model:
  initial: {y: 100}
  equations: {y: "-if(t < 0.45, 0.5, 1)*y"}
  events: [{at: 0.3, set: {y: y + 50}}, {at: 0.3 + 1e-12, set: {y: 2*y}}]
time: {to: 1, points: 3}
)yaml" + every_method(4));
    check_all_end_at(ran, "y", 2 * (100 * std::exp(-0.15) + 50) * std::exp(-0.075 - 0.55), 1e-9);
}

TEST_CASE("Every method solves a model with groups") {
    const Ran ran = run_pipeline(R"yaml(
model:
  groups: [a, b]
  parameters: {C: [[0, 1], [-1, 0]]}
  initial: {y: [0, 1]}
  equations: {y: C @ y}
time: {to: 1, points: 3}
)yaml" + every_method(4));
    check_all_end_at(ran, "y[a]", std::sin(1.0), 1e-9);
}

TEST_CASE("Every method leaves a population without infection exactly as it is") {
    const Ran ran = run_pipeline("model: sir\ninitial: {I: 0}\n" + every_method(2));
    check_all_end_at(ran, "S", 20, 0);
    check_all_end_at(ran, "I", 0, 0);
}

TEST_CASE("No method passes a pole as if all were well") {
    const Ran ran =
        Scratch().run("model: {initial: {y: 1}, equations: {y: y^2}}\ntime: {to: 2, points: 4}\n" +
                      every_method(1));
    REQUIRE(ran.texts("runs", "run").size() == 15);
    for (const std::string& run : ran.texts("runs", "run")) {
        CAPTURE(run);
        CHECK(run_text(ran, run, "status") != "ok");
    }
}
