// Stiff problems with no method named.
#include "solve/solved.hpp"

#include <cmath>

namespace episolve::test {
namespace {

const std::string robertson =
    "initial: {A: 1, B: 0, C: 0}, flows: {A -> B: 0.04*A, B -> A: 1e4*B*C, B -> C: 3e7*B^2}";

/// y = cos(t), whatever the rate at which it is pulled there.
std::string pulled_to_cosine(const std::string& rate) {
    return "parameters: {k: 1e7}, initial: {y: 1}, equations: {y: '-sin(t) - " + rate +
           "*(y - cos(t))'}";
}

TEST_CASE("Robertson's reactions are handed over, and the table of runs says so") {
    // By SciPy's Radau.
    const Solved run(robertson, "to: 1e6", "");
    CHECK_THAT(run.last("A"), WithinRel(0.002031483925, 1e-6));
    CHECK_THAT(run.last("B"), WithinRel(8.1422777834e-09, 1e-6));
    CHECK(run.texts("runs", "method").at(0) == "taylor, bdf");
    CHECK_THAT(run.message(), Says("taylor from t = 0, bdf from t = "));
    CHECK(run.numbers("runs", "steps").at(0) < 5000);
    CHECK(run.warnings.empty());
}

TEST_CASE("A method that is named is never replaced") {
    const Solved run(robertson, "to: 1e6", "method: taylor");
    CHECK(run.state() == "failed");
    CHECK_THAT(run.message(), Says("stiff"));
}

TEST_CASE("The run comes back where the stiffness ends") {
    const Solved run(pulled_to_cosine("if(t < 20, k, 0.1)"), "to: 2000", "");
    CHECK_THAT(run.last("y"), WithinAbs(std::cos(2000), 1e-8));
    CHECK_THAT(run.message(), Says(", taylor from t = 2"));
    CHECK(run.numbers("runs", "steps").at(0) < 5000);
}

TEST_CASE("Rates so vast that no series is finite are handed over too") {
    CHECK_THAT(Solved(pulled_to_cosine("1e25"), "to: 3", "").last("y"),
               WithinRel(std::cos(3), 1e-8));
}

TEST_CASE("After a handover the error is still relative to each state") {
    const Solved run("initial: {y: 1, z: 1e-60}, equations: {y: -sin(t) - 1e7*(y - cos(t)), z: -z}",
                     "to: 30", "");
    CHECK_THAT(run.message(), Says("bdf"));
    CHECK_THAT(run.last("z"), WithinRel(1e-60 * std::exp(-30), 1e-6));
}

TEST_CASE("Sweeps and fits hand over too") {
    const Scratch scratch;
    // The fast state follows the slow one, to within 1/k.
    scratch.write("d.csv", "t,n\n1,0.6065306597\n2,0.3678794412\n4,0.1353352832\n");
    const Ran ran = scratch.run(R"(
model: {parameters: {k: 1e9, r: 0.3}, initial: {x: 1, y: 1}, equations: {x: -r*x, y: k*(x - y)}}
time: {to: 4}
steps:
  - sweep: {id: w, over: {r: [0.5, 1]}, measure: {m: final(y)}}
  - fit: {id: f, data: {file: d.csv}, observe: {n: y}, estimate: [r]})");
    CHECK(ran.status == 0);
    CHECK_THAT(ran.numbers("w", "m").at(1), WithinRel(std::exp(-4), 1e-7));
    CHECK_THAT(ran.numbers("f", "estimate").at(0), WithinRel(0.5, 1e-7));
}

TEST_CASE("An opaque model gets a method that can run it") {
    const Ran ran =
        Scratch().run("model: wrapped-sir\ntime: {to: 10}\nsteps: [solve]",
                      "--plugin-path " + shell_word(binary_dir() / "tests/fixtures/wrapped-sir"));
    CHECK(ran.texts("runs", "run").at(0) == "taylor");
    CHECK(ran.texts("runs", "method").at(0) == "dop853");
    CHECK(ran.texts("runs", "status").at(0) == "ok");
}

TEST_CASE("A missing division by the population is suggested, and only then") {
    const auto with = [](const std::string& incidence) {
        return Solved("initial: {S: 1e6, I: 10, R: 0}, flows: {S -> I: " + incidence +
                          ", I -> R: 0.1*I, R -> S: 0.01*R}",
                      "to: 100", "");
    };
    CHECK_THAT(with("0.3*S*I").warning_text(), Says("/N"));
    CHECK(with("0.3*S*I/1e6").warnings.empty());
    CHECK(with("3e-7*S*I").warnings.empty());
}

} // namespace
} // namespace episolve::test
