// What a sweep does to keep wrong members, and indices made of noise, from passing as results.
#include "support/catch.hpp"
#include "support/program.hpp"

#include <algorithm>
#include <cmath>

using namespace episolve::test;

TEST_CASE("a smooth sweep checks a small sample, and says so") {
    const Ran ran = Scratch().run(R"yaml(
model: sir
steps:
  - sweep: {samples: 4000, over: {beta: {uniform: [0.01, 0.02]}}, measure: peak(I)}
)yaml");
    CHECK(ran.numbers("sweep.solves", "in_lanes")[0] == 4000);
    const auto checked = static_cast<int>(ran.numbers("sweep.solves", "checked")[0]);
    CHECK((checked >= 8 && checked <= 16));
    CHECK_THAT(ran.out, Says("the error of " + std::to_string(checked) + " of the 4,000 members"));
}

// Lorenz (1963): at rho = 10 the solution settles, and at 28 errors grow as exp(0.9 t).
TEST_CASE("one chaotic member among many is found by its extreme measure") {
    const Scratch scratch;
    std::string members = "rho,x,sigma\n";
    for (int i = 0; i < 60; ++i) {
        // No name is at its extreme in the chaotic member, as sigma = 1 is stable at any rho.
        members += i == 31 ? "28,1,10\n" : (i % 2 == 0 ? "10,0.5,11\n" : "29,2,1\n");
    }
    scratch.write("members.csv", members);
    const Ran ran = scratch.run(R"yaml(
model:
  parameters: {rho: 10, sigma: 10}
  initial: {x: 1, y: 1, z: 1}
  equations: {x: sigma*(y - x), y: x*(rho - z) - y, z: x*y - 8/3*z}
time: {to: 60}
steps:
  - sweep: {file: members.csv, measure: min(x)}
)yaml");
    CHECK(ran.status == 0);
    CHECK(ran.texts("sweep", "status")[31] == "unreliable");
    CHECK(std::ranges::count(ran.texts("sweep", "status"), "ok") == 59);
    CHECK(ran.numbers("sweep.solves", "checked")[0] == 60);
    CHECK_THAT(ran.err, Says("1 of 60 members are unreliable") && Says("rho = 28"));
}

TEST_CASE("under a loose tolerance, no member is ok and wrong") {
    const Ran ran = Scratch().run(R"yaml(
model: {parameters: {w: 1}, initial: {x: 1, y: 0}, equations: {x: -w*y, y: w*x}}
time: {to: 100}
steps:
  - sweep: {method: dop853, options: {rtol: 0.01}, samples: 100, over: {w: {loguniform: [0.01, 3]}}}
)yaml");
    const std::vector<std::string>& statuses = ran.texts("sweep", "status");
    CHECK(std::ranges::count(statuses, "ok") > 10);
    CHECK(std::ranges::count(statuses, "unreliable") > 0);
    for (std::size_t i = 0; i < statuses.size(); ++i) {
        const double exact = std::cos(100 * ran.numbers("sweep", "w")[i]);
        const double error = std::abs(ran.numbers("sweep", "final(x)")[i] - exact);
        CHECK((error <= 0.0101 || statuses[i] == "unreliable"));
    }
}

TEST_CASE("what varies by rounding or by the solver's error alone has no sensitivity") {
    const auto [kind, table, column] = GENERATE(std::tuple("sobol", "sweep.sensitivity", "total"),
                                                std::tuple("prcc", "sweep.prcc", "prcc"));
    const std::string method = GENERATE("taylor", "dop853\n      options: {rtol: 1e-5}");
    const Ran ran = Scratch().run(R"yaml(
model:
  parameters: {beta: 0.5, gamma: 0.2}
  initial: {S: 0.99, I: 0.01, R: 0}
  flows: {S -> I: beta*S*I, I -> R: gamma*I}
time: {to: 60}
steps:
  - sweep:
      samples: 128
      over: {beta: {uniform: [0.4, 0.8]}, gamma: {uniform: [0.1, 0.2]}}
      measure:
        all: final(S + I + R)
        none: final(S + I + R - 1)
        invariant: final(S*exp(beta/gamma*R))
        faint: final(1e9 + S + 1e-30*I)
      method: )yaml" + method +
                                  "\n      sensitivity: " + kind);
    const std::vector<double>& indices = ran.numbers(table, column);
    REQUIRE(indices.size() == 8);
    for (std::size_t row = 0; row < 8; ++row) {
        CAPTURE(kind, method, row);
        CHECK(std::isnan(indices[row]) == (row < 6));
    }
    CHECK_THAT(ran.err, Says("'invariant' varies by no more than the solver's error"));
}
