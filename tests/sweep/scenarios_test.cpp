#include "support/catch.hpp"
#include "support/program.hpp"

#include <cmath>

using namespace episolve::test;

namespace {

using Words = std::vector<std::string>;

constexpr const char* steady_growth = R"yaml(
model: {parameters: {r: 1, k: 1}, initial: {X: 0}, equations: {X: k*r}}
time: {origin: 2020-03-01, to: 10, step: 2}
steps:
)yaml";

} // namespace

TEST_CASE("scenarios are paired member by member, and their differences are signed") {
    const std::string keep = GENERATE("true", "false");
    const Ran ran = Scratch().run(steady_growth + std::string(R"yaml(
  - sweep:
      id: w
      samples: 2000
      sampler: lhs
      over: {r: {uniform: [1, 2]}}
      measure: {x: final(X)}
      bands: [X]
      scenarios:
        base: {}
        more: {parameters: {k: 1.2}}
        halt: {events: [{at: 2020-03-05, set: {k: 0}}]}
        ahead: {initial: {X: 7}}
      members: )yaml") + keep);
    REQUIRE(ran.status == 0);
    // With r uniform on [1, 2], the differences are 2 r, -6 r and 7.
    CHECK(ran.texts("w.differences", "scenario") == Words{"more", "halt", "ahead"});
    const std::map<std::string, std::vector<double>> expected{{"mean", {3, -9, 7}},
                                                              {"q05", {2.1, -11.7, 7}},
                                                              {"q50", {3, -9, 7}},
                                                              {"q95", {3.9, -6.3, 7}}};
    for (const auto& [column, values] : expected) {
        for (std::size_t s = 0; s < 3; ++s) {
            CHECK_THAT(ran.numbers("w.differences", column)[s], WithinAbs(values[s], 0.01));
        }
    }
    CHECK(ran.texts("w.summary", "scenario") == Words{"base", "more", "halt", "ahead"});
    CHECK(ran.texts("w.bands", "scenario")[17] == "halt");
    CHECK(ran.texts("w.bands", "date")[17] == "2020-03-11");
    CHECK_THAT(ran.numbers("w.bands", "q50")[17], WithinAbs(6, 0.01));
    CHECK(ran.numbers("w.solves", "in_lanes")[1] == 2000);
    if (keep == "true") {
        const std::vector<double>& r = ran.numbers("w", "r");
        REQUIRE(r.size() == 8000);
        CHECK(std::equal(r.begin(), r.begin() + 6000, r.begin() + 2000));
        CHECK(ran.texts("w", "scenario")[2000] == "more");
        CHECK_THAT(ran.numbers("w", "x")[2000], WithinRel(12 * r[0], 1e-12));
    }
}

TEST_CASE("a scenario's value replaces a varied one, and may follow another") {
    const Ran ran = Scratch().run(steady_growth + std::string(R"yaml(
  - sweep:
      over: {r: [2, 3], k: [5]}
      scenarios: {base: , tied: {parameters: {k: r}}}
      measure: {x: final(X), rate: k*r}
)yaml"));
    const std::vector<double> rates{10, 15, 4, 9};
    CHECK(ran.numbers("sweep", "rate") == rates);
    for (std::size_t i = 0; i < rates.size(); ++i) {
        CHECK_THAT(ran.numbers("sweep", "x")[i], WithinRel(10 * rates[i], 1e-12));
    }
}

TEST_CASE("scenarios need no varied name, and add to the step's events or drop them") {
    const Ran ran = Scratch().run(steady_growth + std::string(R"yaml(
  - sweep:
      events: [{at: 5, set: {k: 2}}]
      scenarios: {base: {}, both: {events: [{at: 8, set: {k: 0}}]}, none: {events: []}}
      measure: {x: final(X), start: k}
)yaml"));
    CHECK_THAT(ran.numbers("sweep.differences", "mean")[0], WithinAbs(-4, 1e-12));
    CHECK_THAT(ran.numbers("sweep.differences", "mean")[2], WithinAbs(-5, 1e-12));
    CHECK(ran.numbers("sweep", "start") == std::vector{1.0, 1.0, 1.0});
}

TEST_CASE("a member that fails in one scenario is left out of that one's differences") {
    const Ran ran = Scratch().run(R"yaml(
model: {parameters: {k: 0}, initial: {y: 1}, equations: {y: k*y^2}}
time: {to: 1}
steps:
  - sweep: {over: {y: [0.5, 2]}, scenarios: {still: {}, soaring: {parameters: {k: 1}}}}
)yaml");
    CHECK(ran.status == 1);
    CHECK_THAT(ran.err, Says("under 'soaring', 1 of 2 members failed"));
    CHECK_THAT(ran.numbers("sweep.differences", "mean")[0], WithinRel(0.5, 1e-8));
}

TEST_CASE("bands hold increases, in lanes and out of them") {
    const std::string method =
        GENERATE("taylor", "taylor, events: [{at: 2, priority: 1, set: {k: k}}]");
    const Ran ran = Scratch().run(R"yaml(
model:
  parameters: {k: 1, share: 0.25}
  initial: {A: 1}
  flows: [A ->: {rate: k*A, count: gone}]
  outputs: {seen: share*increase(gone)}
time: {at: [0, 1, 3]}
steps:
  - sweep: {over: {k: [0.5]}, bands: [increase(gone), A, seen, increase(log(A))/A], method: )yaml" +
                                  method + "}\n");
    CHECK(ran.warnings.empty());
    CHECK(ran.numbers("sweep.solves", "in_lanes")[0] == (method == "taylor" ? 1 : 0));
    CHECK(ran.texts("sweep.summary", "measure") == Words{"final(A)", "final(gone)"});
    const double one = std::exp(-0.5);
    const double three = std::exp(-1.5);
    const std::vector<double> expected{
        NAN, 1 - one,       one - three,       1,   one,        three,
        NAN, (1 - one) / 4, (one - three) / 4, NAN, -0.5 / one, -1 / three};
    const std::vector<double>& median = ran.numbers("sweep.bands", "q50");
    REQUIRE(median.size() == expected.size());
    for (std::size_t i = 0; i < median.size(); ++i) {
        CAPTURE(i);
        if (std::isnan(expected[i])) {
            CHECK(std::isnan(median[i]));
        } else {
            CHECK_THAT(median[i], WithinRel(expected[i], 1e-8));
        }
    }
}

TEST_CASE("dates stand in a measure and among a name's values") {
    const Ran ran = Scratch().run(R"yaml(
model: {parameters: {start: 0}, initial: {X: 0}, equations: {X: t > start}}
time: {origin: 2020-03-01, to: 30}
steps:
  - sweep: {over: {start: [2020-03-03, 2020-03-11]}, measure: {x: "at(max(X, 0), 2020-03-20)"}}
)yaml");
    CHECK_THAT(ran.numbers("sweep", "x")[0], WithinRel(17, 1e-12));
    CHECK_THAT(ran.numbers("sweep", "x")[1], WithinRel(9, 1e-12));
}

TEST_CASE("elements of several dimensions vary and are measured, with stages summed") {
    const Ran ran = Scratch().run(R"yaml(
model:
  groups: {age: [child, adult], dose: [none, one]}
  parameters: {k: 1}
  initial: {I: 1}
  flows: [I ->: {rate: k*I, stages: 2}]
time: {to: 1, points: 2}
steps:
  - sweep:
      over: {"I[dose=one]": [3], k: [0.5, 1]}
      measure: {end: final(I), age: "final(sum(I, dose))"}
      bands: [increase(I)]
)yaml");
    // Two stages, each left at the rate 2 k.
    const double left = 3 * std::exp(-2);
    CHECK_THAT(ran.numbers("sweep", "end[adult,none]")[1], WithinRel(left, 1e-9));
    CHECK_THAT(ran.numbers("sweep", "end[child,one]")[1], WithinRel(3 * left, 1e-9));
    CHECK_THAT(ran.numbers("sweep", "age[child]")[1], WithinRel(4 * left, 1e-9));
    CHECK(ran.texts("sweep.bands", "state")[2] == "increase(I)[child,one]");
}
