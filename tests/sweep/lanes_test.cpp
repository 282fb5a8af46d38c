// What stays in the lanes and what leaves them, against closed forms.
#include "support/catch.hpp"
#include "support/program.hpp"

#include <algorithm>
#include <cmath>

using namespace episolve::test;

namespace {

std::string lane_method() {
    return GENERATE(as<std::string>(), "taylor", "dopri5, options: {rtol: 1e-11, atol: 1e-14}",
                    "rk4, options: {step: 0.01}");
}

} // namespace

TEST_CASE("each member in a lane has its own times for events, switches and knots") {
    const Ran ran = Scratch().run(R"yaml(
model:
  parameters: {t0: 1, k: 1, c: {times: [0, 2, 5, 10], values: [1, 3, 0, 0], interpolate: step}}
  initial: {clock: 0, doses: 0, late: 0, area: 0, x: 1}
  equations: {clock: 1, doses: 0, late: t > t0, area: c*(t < t0), x: -k*x}
  events:
    - {at: t0, every: 1.5, set: {doses: doses + 1}}
    - {when: clock > t0, delay: 0.5, set: {k: 0}}
time: {to: 10}
steps:
  - sweep: {over: {t0: {from: 0.13, to: 9.13, points: 101}}, method: )yaml" +
                                  lane_method() + "}\n");
    CHECK(ran.numbers("sweep.solves", "in_lanes")[0] == 101);
    for (std::size_t i = 0; i < 101; ++i) {
        const double t0 = ran.numbers("sweep", "t0")[i];
        CAPTURE(t0);
        CHECK(ran.numbers("sweep", "final(doses)")[i] == std::floor((10 - t0) / 1.5) + 1);
        CHECK_THAT(ran.numbers("sweep", "final(late)")[i], WithinRel(10 - t0, 1e-10));
        CHECK_THAT(ran.numbers("sweep", "final(area)")[i],
                   WithinRel(std::min(t0, 2.0) + 3 * std::clamp(t0 - 2, 0.0, 3.0), 1e-10));
        CHECK_THAT(ran.numbers("sweep", "final(x)")[i], WithinRel(std::exp(-t0 - 0.5), 1e-8));
    }
}

TEST_CASE("events that lanes do not take keep their meaning in a sweep") {
    const auto [event, expected] = GENERATE(
        std::pair("{when: x < 5, at_start: false, set: {y: 1}}", 0.0),
        std::pair("{when: x > 1 and x < 2, delay: 3, persistent: false, set: {y: 1}}", 0.0),
        std::pair("{when: x > 2, delay: 3, set: {y: at_trigger(x)}}", 2.0));
    const Ran ran = Scratch().run(R"yaml(
model: {parameters: {v: 1}, initial: {x: 0, y: 0}, equations: {x: v, y: 0}, events: [)yaml" +
                                  std::string(event) + R"yaml(]}
time: {to: 10}
steps:
  - sweep: {over: {v: {from: 1, to: 2, points: 40}}}
)yaml");
    CHECK(ran.numbers("sweep.solves", "in_lanes")[0] == 0);
    for (const double y : ran.numbers("sweep", "final(y)")) {
        CHECK_THAT(y, WithinAbs(expected, 1e-9));
    }
}

// S = 1 - a t + t^2/2 is negative for a while if a is above the root of 2, and ends positive.
TEST_CASE("a compartment that dips below zero is warned of, and the others stay in lanes") {
    const Ran ran = Scratch().run(R"yaml(
model: {parameters: {a: 1}, initial: {S: 1}, flows: [S ->: a, -> S: t]}
time: {to: 10}
steps:
  - sweep: {over: {a: {from: 1, to: 1.99, points: 100}}, method: )yaml" +
                                  lane_method() + "}\n");
    CHECK(ran.numbers("sweep.solves", "in_lanes")[0] == 42);
    CHECK_THAT(ran.err, Says("58 of 100") && Says("S goes negative"));
}

// x = exp(t^2 - 2 a t) falls to exp(-a^2), and is back at 1 or above by the end.
TEST_CASE("a state that sinks below atol and grows again is warned of") {
    const Ran ran = Scratch().run(R"yaml(
model: {parameters: {a: 1}, initial: {x: 1}, equations: {x: 2*(t - a)*x}}
time: {to: 14}
steps:
  - sweep: {over: {a: [1, 2, 3, 7]}, options: {atol: 1e-13}}
)yaml");
    CHECK(ran.numbers("sweep.solves", "in_lanes")[0] <= 3);
    CHECK_THAT(ran.err, Says("1 of 4") && Says("below atol"));
}

TEST_CASE("sketched bands of members in any order, some of them stopped, keep their ranks") {
    const Ran ran = Scratch().run(R"yaml(
model:
  parameters: {v: 1}
  initial: {x: 0}
  equations: {x: v}
  events: [{when: x > 1, stop: true}]
time: {to: 2, points: 42}
steps:
  - sweep: {samples: 150000, sampler: lhs, over: {v: {uniform: [0, 1]}}, bands: [x], members: false}
)yaml");
    for (const auto& [column, share] : {std::pair("q05", 0.05), {"q50", 0.5}, {"q75", 0.75}}) {
        for (std::size_t j = 0; j < 42; ++j) {
            // Those that are still running are uniform on (0, min(t, 1)).
            const double highest = std::min(ran.numbers("sweep.bands", "t")[j], 1.0);
            CHECK_THAT(ran.numbers("sweep.bands", column)[j],
                       WithinAbs(share * highest, 0.005 * highest));
        }
    }
}
