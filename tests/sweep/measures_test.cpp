#include "support/catch.hpp"
#include "support/program.hpp"

#include <cmath>
#include <numbers>

using namespace episolve::test;

namespace {

/// Each way in which a member can be solved: in lanes, with and without a restart; and one by one,
/// for an event that lanes do not take. A tableau's lanes take only measures linear in the states.
std::string solving_way() {
    return GENERATE(as<std::string>(), "method: taylor", "events: [{at: 0.123, set: {unused: 1}}]",
                    "events: [{at: 0.123, priority: 1, set: {unused: 1}}]",
                    "method: dop853\n      options: {rtol: 1e-12, atol: 1e-14}");
}

void check_lanes(const Ran& ran, const std::string& way, bool is_linear = true) {
    const bool is_alone = way.find("priority") != std::string::npos ||
                          (!is_linear && way.starts_with("method: dop853"));
    CHECK(ran.numbers("sweep.solves", "in_lanes")[0] ==
          (is_alone ? 0 : ran.numbers("sweep.solves", "solves")[0]));
}

} // namespace

TEST_CASE("every measure of a two-stage decay has its closed form") {
    const std::string way = solving_way();
    const Ran ran = Scratch().run(R"yaml(
model:
  parameters: {k: 1, unused: 0}
  initial: {A: 1, B: 0}
  flows: {A -> B: k*A, B ->: k*B}
  outputs: {outflow: k*B}
time: {to: 12, points: 2}
steps:
  - sweep:
      )yaml" + way + R"yaml(
      over: {k: {from: 0.3, to: 2, points: 23}, A: [1, 1000]}
      measure:
        end: final(B)
        top: peak(B)
        day: peak_time(B)
        low: min(A)
        low_day: min_time(A)
        area: integral(B)
        early: at(B, 1.5)
        start: at(A, 0)
        gone: integral(outflow)
        product: peak(A*B)
        product_day: peak_time(A*B)
        ratio: final(B/A + t)
        flow: at(outflow, 12)
)yaml");
    INFO(ran.err);
    REQUIRE(ran.status == 0);
    REQUIRE(ran.numbers("sweep", "k").size() == 46);
    check_lanes(ran, way, false);
    for (std::size_t i = 0; i < 46; ++i) {
        const double k = ran.numbers("sweep", "k")[i];
        const double a = ran.numbers("sweep", "A")[i];
        const auto b = [&](double t) { return a * k * t * std::exp(-k * t); };
        const auto check = [&](const char* name, double expected, double tolerance = 1e-8) {
            CAPTURE(name, k, a);
            CHECK_THAT(ran.numbers("sweep", name)[i],
                       WithinRel(expected, tolerance) || WithinAbs(expected, 1e-12));
        };
        const double gone = a - a * std::exp(-12 * k) - b(12);
        CHECK(a == (i % 2 == 0 ? 1 : 1000));
        CHECK(ran.texts("sweep", "status")[i] == "ok");
        check("end", b(12));
        check("top", a / std::numbers::e);
        check("day", 1 / k);
        check("low", a * std::exp(-12 * k));
        check("low_day", 12);
        check("area", gone / k);
        check("early", b(1.5));
        check("start", a);
        check("gone", gone);
        check("product", a * a / 2 / std::numbers::e);
        check("product_day", 0.5 / k);
        check("ratio", 12 * k + 12, 1e-3);
        check("flow", k * b(12));
    }
}

TEST_CASE("an SIR sweep meets the peak and final-size relations") {
    const std::string way = solving_way();
    const Ran ran = Scratch().run(R"yaml(
model:
  parameters: {R0: 2, beta: R0*gamma, gamma: 0.2, unused: 0}
  initial: {S: 1 - I, I: 1e-6, R: 0}
  flows: {S -> I: beta*S*I, I -> R: gamma*I}
time: {to: 1500}
steps:
  - sweep:
      )yaml" + way + R"yaml(
      samples: 60
      over: {R0: {uniform: [1.5, 6]}, I: {loguniform: [1e-6, 1e-2]}}
      measure: {top: peak(I), left: final(S)}
)yaml");
    check_lanes(ran, way);
    for (std::size_t i = 0; i < 60; ++i) {
        const double r0 = ran.numbers("sweep", "R0")[i];
        const double s0 = 1 - ran.numbers("sweep", "I")[i];
        const double left = ran.numbers("sweep", "left")[i];
        CHECK_THAT(ran.numbers("sweep", "top")[i],
                   WithinRel(1 - (1 + std::log(r0 * s0)) / r0, 1e-8));
        CHECK_THAT(left, WithinRel(s0 * std::exp(-r0 * (1 - left)), 1e-8));
    }
}

TEST_CASE("measures follow kinks, jumps and stops") {
    const Ran ran = Scratch().run(R"yaml(
model:
  parameters: {v: 1}
  initial: {x: 0}
  equations: {x: v}
  events:
    - {at: 2, set: {x: 0}}
    - {when: t > 3, stop: true}
time: {to: 5}
steps:
  - sweep:
      over: {v: [1, 3]}
      measure:
        top: peak(x)
        end: final(x)
        above: integral(x > 0.7)
        nearest: min(abs(x - 0.7) + 1)
        after: at(x, 2)
        never: at(x, 4)
)yaml");
    for (std::size_t i = 0; i < 2; ++i) {
        const double v = ran.numbers("sweep", "v")[i];
        CHECK_THAT(ran.numbers("sweep", "top")[i], WithinRel(2 * v, 1e-12));
        CHECK_THAT(ran.numbers("sweep", "end")[i], WithinRel(v, 1e-12));
        CHECK_THAT(ran.numbers("sweep", "above")[i], WithinRel(3 - 1.4 / v, 1e-9));
        CHECK_THAT(ran.numbers("sweep", "nearest")[i], WithinRel(1, 1e-7));
        CHECK(ran.numbers("sweep", "after")[i] == 0);
        CHECK(std::isnan(ran.numbers("sweep", "never")[i]));
    }
    CHECK_THAT(ran.err, Says("'never' has no finite value in 2 of 2 members"));
}

TEST_CASE("switches in a measure are located, however brief the episode") {
    const Ran ran = Scratch().run(R"yaml(
model:
  parameters: {gap: 0.5, unused: 0}
  initial: {x: 0, v: 1}
  equations: {x: v, v: -x}
  let: {level: 1 - gap}
time: {to: 6}
steps:
  - sweep:
      )yaml" + solving_way() + R"yaml(
      over: {gap: {from: 1e-5, to: 0.5, points: 12, log: true}}
      measure:
        above: integral(x > level)
        excess: integral(max(x - level, 0))
        nested: integral(abs(x) > level and v > 0)
        root: integral(sqrt(max(v, 0))*abs(x))
        seen: peak(x > level)
        capped_from: peak_time(min(x, level))
        limit: peak(x*(x < level))
        at_start: min(t > 0)
        window: integral(abs(t - 2.2) < gap)
        pulse: integral(exp(-((t - 2.2)/0.005)^2))
)yaml");
    INFO(ran.err);
    REQUIRE(ran.status == 0);
    constexpr double pi = std::numbers::pi;
    for (std::size_t i = 0; i < 12; ++i) {
        // x = sin(t) is above the level for a time `half` on each side of pi/2.
        const double gap = ran.numbers("sweep", "gap")[i];
        const double half = std::acos(1 - gap);
        const auto check = [&](const char* name, double expected, double tolerance) {
            CAPTURE(name, gap);
            CHECK_THAT(ran.numbers("sweep", name)[i], WithinAbs(expected, tolerance));
        };
        // An error in x moves a crossing by that error over the slope there.
        const double time_error = 1e-9 / std::sin(half);
        check("above", 2 * half, time_error);
        check("excess", 2 * (std::sin(half) - half * (1 - gap)), 1e-9 * half);
        check("nested", 2 * half, time_error);
        check("root", 2 * (1 + std::pow(std::cos(6), 1.5)) / 3, 1e-9);
        check("seen", 1, 0);
        check("capped_from", pi / 2 - half, time_error);
        check("limit", 1 - gap, 1e-13);
        check("at_start", 0, 0);
        check("window", 2 * gap, 1e-13);
        check("pulse", 0.005 * std::sqrt(pi), 1e-11);
    }
}

TEST_CASE("a vector is measured group by group, and an element can vary alone") {
    const Ran ran = Scratch().run(R"yaml(
model:
  groups: [a, b]
  parameters: {k: [1, 2]}
  initial: {x: 1}
  equations: {x: -k*x}
time: {to: 1}
steps:
  - sweep:
      over:
        k[b]: [3, 4]
      measure: {end: final(x), low: min(sum(x))}
)yaml");
    CHECK_THAT(ran.numbers("sweep", "end[a]")[1], WithinRel(std::exp(-1), 1e-9));
    CHECK_THAT(ran.numbers("sweep", "end[b]")[1], WithinRel(std::exp(-4), 1e-9));
    CHECK_THAT(ran.numbers("sweep", "low")[0], WithinRel(std::exp(-1) + std::exp(-3), 1e-9));
}

TEST_CASE("a failed member is marked, and its neighbours are as they would be without it") {
    const auto sweep = [](const std::string& starts) {
        return Scratch().run(R"yaml(
model: {initial: {y: 1}, equations: {y: y^2}}
time: {to: 1}
steps:
  - sweep: {over: {y: )yaml" +
                             starts + R"yaml(}, measure: {top: peak(y)}}
)yaml");
    };
    const Ran mixed = sweep("[0.1, 2, 0.5, 4, 0.9]");
    const Ran sound = sweep("[0.9, 0.5, 0.1]");
    CHECK(mixed.status == 1);
    CHECK(mixed.texts("sweep", "status") ==
          std::vector<std::string>{"ok", "failed", "ok", "failed", "ok"});
    CHECK_THAT(mixed.err, Says("2 of 5 members failed") && Says("y = 2"));
    CHECK(std::isnan(mixed.numbers("sweep", "top")[1]));
    CHECK(mixed.numbers("sweep.summary", "count")[0] == 3);
    CHECK_THAT(mixed.numbers("sweep", "top")[4], WithinRel(9, 1e-8));
    for (std::size_t i = 0; i < 3; ++i) {
        CHECK(mixed.numbers("sweep", "top")[2 * i] == sound.numbers("sweep", "top")[2 - i]);
    }
}

TEST_CASE("a member whose step is too long is unreliable, and a negative compartment warns") {
    const Ran ran = Scratch().run(R"yaml(
model: {parameters: {k: 1, drain: 0}, initial: {x: 1}, flows: {x ->: k*x + drain}}
time: {to: 1}
steps:
  - sweep: {id: coarse, method: euler, options: {step: 0.1}, over: {k: [0.1, 5]}}
  - sweep: {id: drained, over: {drain: [0, 5]}}
)yaml");
    CHECK(ran.status == 0);
    CHECK(ran.texts("coarse", "status") == std::vector<std::string>{"ok", "unreliable"});
    CHECK(ran.texts("drained", "status") == std::vector<std::string>{"ok", "ok"});
    CHECK_THAT(ran.err,
               Says("1 of 2 members are unreliable") && Says("drain = 5") && Says("negative"));
}

TEST_CASE("a member that sinks below atol and grows again warns, in a lane too") {
    // x = exp(depth ((t - 5)^2 - 25) / 25) is least at t = 5. The deeper dip spoils the result.
    const auto [depth, status, in_lanes] =
        GENERATE(std::tuple("22", "ok", 3), std::tuple("40", "unreliable", 0));
    const Ran ran = Scratch().run(R"yaml(
model: {parameters: {depth: 1}, initial: {x: 1}, equations: {x: depth*2*(t - 5)/25*x}}
time: {to: 10}
steps:
  - sweep: {options: {atol: 1e-9, max_step: 0.5}, over: {depth: [1, 2, )yaml" +
                                  std::string(depth) + ", 3]}}");
    CHECK(ran.status == 0);
    CHECK(ran.numbers("sweep.solves", "in_lanes")[0] == in_lanes);
    CHECK(ran.texts("sweep", "status")[2] == status);
    CHECK_THAT(ran.err, Says("1 of 4 members") && Says(std::string("depth = ") + depth) &&
                            Says("below atol"));
}
