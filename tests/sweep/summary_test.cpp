#include "support/catch.hpp"
#include "support/program.hpp"

#include <cmath>
#include <numbers>

using namespace episolve::test;

TEST_CASE("the summary of an even grid has its closed form, with or without members") {
    const std::string keep = GENERATE("true", "false");
    const Ran ran = Scratch().run(R"yaml(
model: {parameters: {v: 1}, initial: {x: 0}, equations: {x: v}}
time: {to: 1}
steps:
  - sweep: {over: {v: {from: 0, to: 1000, step: 1}}, members: )yaml" +
                                  keep + "}\n");
    CHECK(ran.tables.contains("sweep") == (keep == "true"));
    CHECK(ran.texts("sweep.summary", "measure") == std::vector<std::string>{"final(x)"});
    const std::map<std::string, double> expected{
        {"count", 1001}, {"mean", 500}, {"sd", std::sqrt(1001.0 * 1002 / 12)},
        {"min", 0},      {"q05", 50},   {"q50", 500},
        {"q95", 950},    {"max", 1000}};
    for (const auto& [column, value] : expected) {
        CHECK_THAT(ran.numbers("sweep.summary", column)[0], WithinAbs(value, 1e-9));
    }
}

TEST_CASE("bands of a decay are the decays at the rate's quantiles, exact or sketched") {
    const auto [points, rank_error] = GENERATE(std::pair(101, 1e-9), std::pair(40'001, 2e-3));
    const Ran ran = Scratch().run(R"yaml(
model: {parameters: {k: 1}, initial: {x: 1}, equations: {x: -k*x}}
time: {to: 2, points: 101}
steps:
  - sweep: {members: false, bands: [x], over: {k: {from: 0, to: 1, points: )yaml" +
                                  std::to_string(points) + "}}}\n");
    const std::vector<double>& times = ran.numbers("sweep.bands", "t");
    REQUIRE(times.size() == 101);
    const std::map<std::string, double> rates{
        {"q05", 0.95}, {"q25", 0.75}, {"q50", 0.5}, {"q75", 0.25}, {"q95", 0.05}};
    for (const auto& [column, rate] : rates) {
        const std::vector<double>& band = ran.numbers("sweep.bands", column);
        CHECK(band[0] == 1);
        for (std::size_t i = 1; i < times.size(); ++i) {
            CHECK_THAT(-std::log(band[i]) / times[i], WithinAbs(rate, rank_error));
        }
    }
    CHECK(ran.warnings.empty());
    CHECK(ran.numbers("sweep.solves", "in_lanes")[0] == points);
}

// Ishigami and Homma (1990), with a = 7 and b = 0.1.
TEST_CASE("Sobol indices of the Ishigami function match their exact values") {
    const std::string sampler = GENERATE("sobol", "random");
    const Ran ran = Scratch().run(R"yaml(
model:
  parameters: {x1: 0, x2: 0, x3: 0}
  initial: {y: 0}
  equations: {y: sin(x1) + 7*sin(x2)^2 + 0.1*x3^4*sin(x1)}
time: {to: 1}
steps:
  - sweep:
      samples: 16384
      sampler: )yaml" + sampler + R"yaml(
      over: {x1: {uniform: [-pi, pi]}, x2: {uniform: [-pi, pi]}, x3: {uniform: [-pi, pi]}}
      sensitivity: true
      members: false
)yaml");
    const double pi4 = std::pow(std::numbers::pi, 4);
    const double v1 = std::pow(1 + 0.1 * pi4 / 5, 2) / 2;
    const double v2 = 49.0 / 8;
    const double v13 = 0.01 * pi4 * pi4 * (1.0 / 18 - 1.0 / 50);
    const double variance = v1 + v2 + v13;
    const std::map<std::string, std::vector<double>> exact{{"first", {v1, v2, 0}},
                                                           {"total", {v1 + v13, v2, v13}}};
    CHECK(ran.numbers("sweep.summary", "count")[0] == 16384);
    for (const auto& [index, parts] : exact) {
        for (std::size_t f = 0; f < 3; ++f) {
            const double width = ran.numbers("sweep.sensitivity", index + "_upper")[f] -
                                 ran.numbers("sweep.sensitivity", index + "_lower")[f];
            CHECK(width < 0.05);
            // Random points may stray by the interval's whole width: four standard errors.
            CHECK_THAT(ran.numbers("sweep.sensitivity", index)[f],
                       WithinAbs(parts[f] / variance, sampler == "sobol" ? 0.005 : width));
        }
    }
}

TEST_CASE("a report has each of a sweep's figures") {
    const Scratch scratch;
    const Ran ran = scratch.run(R"yaml(
model: seirs
time: {to: 100, points: 21}
steps:
  - sweep: {id: grid, over: {beta: [0.2, 0.3, 0.4], gamma: [0.1, 0.2]}, measure: {top: peak(E)}}
  - sweep:
      id: drawn
      samples: 128
      over: {beta: {uniform: [0.2, 0.6]}, gamma: {normal: [0.15, 0.01]}}
      measure: {top: peak(E)}
      bands: [I]
      sensitivity: true
  - sweep:
      id: paired
      samples: 64
      over: {beta: {uniform: [0.2, 0.6]}, gamma: {normal: [0.15, 0.01]}}
      scenarios: {hold: {}, ease: {parameters: {eta: 0}}}
      measure: {top: peak(E)}
      sensitivity: prcc
  - report: {formats: [svg]}
)yaml",
                                "--out out");
    REQUIRE(ran.status == 0);
    CHECK_THAT(scratch.shell("ls out/figures").out,
               Says("grid.grid.top") && Says("drawn.fan.I") && Says("drawn.histogram.top") &&
                   Says("drawn.sensitivity.top") && Says("paired.differences.top") &&
                   Says("paired.prcc.top"));
}

TEST_CASE("partial rank correlations match those of two million samples by NumPy") {
    const Ran ran = Scratch().run(R"yaml(
model: {parameters: {a: 1, b: 1, c: 1}, initial: {X: 0}, equations: {X: a^3/b + 0.2*c}}
time: {to: 1}
steps:
  - sweep:
      samples: 20000
      over: {a: {uniform: [1, 2]}, b: {uniform: [1, 2]}, c: {uniform: [1, 2]}}
      sensitivity: prcc
      members: false
)yaml");
    const std::vector<double> expected{0.996, -0.961, 0.451};
    for (std::size_t f = 0; f < 3; ++f) {
        CHECK_THAT(ran.numbers("sweep.prcc", "prcc")[f], WithinAbs(expected[f], 0.02));
        CHECK(ran.numbers("sweep.prcc", "lower")[f] < ran.numbers("sweep.prcc", "prcc")[f]);
        CHECK(ran.numbers("sweep.prcc", "upper")[f] > ran.numbers("sweep.prcc", "prcc")[f]);
    }
}
