#include "support/catch.hpp"
#include "support/program.hpp"

#include <algorithm>
#include <cmath>

using namespace episolve::test;

namespace {

/// The line x = a + b t, fitted at t = 10 to 29 to 5 + 2 t with residuals of 1, -1, -1, 1 and so
/// on. Its two estimates are strongly correlated.
std::string fitted_line(const Scratch& scratch) {
    std::string rows = "t,seen\n";
    for (int k = 0; k < 20; ++k) {
        const int residual = k % 4 == 0 || k % 4 == 3 ? 1 : -1;
        rows += std::to_string(10 + k) + "," + std::to_string(25 + 2 * k + residual) + "\n";
    }
    scratch.write("line.csv", rows);
    return R"yaml(
model: {parameters: {b: 1, c: 0}, initial: {x: 1}, equations: {x: b + c}}
time: {to: 40, step: 1}
steps:
  - fit: {id: f, data: {file: line.csv, time: t}, observe: {seen: x}, estimate: [x, b]}
)yaml";
}

} // namespace

TEST_CASE("draws carry a fit's correlation into the forecast, beside other distributions") {
    const Scratch scratch;
    const Ran ran = scratch.run(fitted_line(scratch) + R"yaml(
  - sweep: {id: w, draws: f, samples: 4000, measure: {middle: "at(x, 19.5)"}, bands: [x]}
  - sweep: {id: more, draws: f, over: {c: {normal: [0, 0.02]}}, measure: {middle: "at(x, 19.5)"}}
)yaml");
    REQUIRE(ran.status == 0);
    // At the mean time, the line's standard error is s / sqrt(n). Independent draws give 5 times
    // it.
    const double error = std::sqrt(20.0 / 18 / 20);
    CHECK_THAT(ran.numbers("w.summary", "mean")[0], WithinAbs(44, 0.05));
    CHECK_THAT(ran.numbers("w.summary", "sd")[0], WithinRel(error, 0.12));
    CHECK(ran.numbers("w.solves", "in_lanes")[0] == 4000);
    CHECK(ran.numbers("more.summary", "count")[0] == 1000);
    CHECK_THAT(ran.numbers("more.summary", "sd")[0], WithinRel(std::hypot(error, 0.39), 0.12));
    CHECK(ran.numbers("w.data", "observed").size() == 20);
}

TEST_CASE("what a step sets or varies itself is not drawn") {
    const Scratch scratch;
    const Ran ran = scratch.run(fitted_line(scratch) + R"yaml(
  - sweep: {id: set, draws: f, samples: 5, parameters: {b: 3}}
  - sweep: {id: varied, draws: f, samples: 5, over: {b: [3]}}
)yaml");
    CHECK(!ran.tables.at("set").contains("b"));
    CHECK(ran.numbers("set", "x") == ran.numbers("varied", "x"));
    for (const char* id : {"set", "varied"}) {
        CHECK_THAT(ran.numbers(id, "final(x)")[4], WithinRel(ran.numbers(id, "x")[4] + 120, 1e-12));
    }
}

TEST_CASE("weekly counts are shown over daily increases as their daily means") {
    const Scratch scratch;
    scratch.write("weeks.csv", "t,new\n7,63\n14,77\n21,70\n");
    const Ran ran = scratch.run(R"yaml(
model: {parameters: {b: 1}, initial: {C: 0}, equations: {C: b}, outputs: {daily: increase(C)}}
time: {to: 30, step: 1}
steps:
  - fit: {id: f, data: {file: weeks.csv, time: t}, observe: {new: increase(C)}, estimate: [b], loss: poisson}
  - sweep: {id: w, draws: f, bands: [C, daily]}
)yaml");
    CHECK(ran.texts("w.data", "state") == std::vector<std::string>(3, "daily"));
    CHECK(ran.numbers("w.data", "t") == std::vector{4.0, 11.0, 18.0});
    CHECK_THAT(ran.numbers("w.data", "observed")[1], WithinRel(11, 1e-12));
    CHECK_THAT(ran.numbers("w.bands", "q50").back(), WithinRel(10, 0.02));
}
