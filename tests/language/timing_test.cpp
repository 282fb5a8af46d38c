// Events that recur, wait or compete; floors; and tables that use parameters.
#include "solve/solved.hpp"

#include <cmath>
#include <iomanip>
#include <sstream>

using namespace episolve::test;
using Times = std::vector<double>;

TEST_CASE("A recurring event loses none of its times") {
    const Solved doses("initial: {X: 0}, equations: {X: -0.1*X}, "
                       "events: [{at: 7, every: 7, until: 700, set: {X: X + 1}}]",
                       "to: 710");
    CHECK_THAT(doses.last("X"), WithinRel(std::exp(-1) / (1 - std::exp(-0.7)), 1e-9));
    const std::string counter = "initial: {X: 0}, events: [{set: {X: X + 1}, ";
    CHECK(Solved(counter + "at: 0.1, every: 0.1, until: 30}]", "to: 40").last("X") == 300);
    CHECK(Solved(counter + "at: [-100, 1], every: 3}]", "to: 8").event_times() ==
          Times{1, 2, 4, 5, 7, 8});
    CHECK(Solved(counter + "when: 'mod(t, 0.7) < 0.1'}]", "to: 699.9").last("X") == 1000);
    CHECK_THAT(Solved(counter + "when: 'mod(t, 0.3) <= 0'}]", "to: 1").err, Says("'every'"));
    CHECK_THAT(Solved(counter + "at: 0, every: 0}]", "to: 1").message(), Says("positive"));
}

TEST_CASE("A time that an event sets is followed") {
    const Solved run("parameters: {next: 1}, initial: {X: 0}, "
                     "events: [{at: next, set: {X: X + 1, next: 2*next}}]",
                     "to: 10");
    CHECK(run.event_times() == Times{1, 2, 4, 8});
    const Solved moved("parameters: {end: 3}, initial: {X: 0}, "
                       "events: [{at: end, set: {X: t}}, {at: 2, set: {end: 5}}]",
                       "to: 10");
    CHECK(moved.event_times() == Times{2, 5});
}

TEST_CASE("Several firings can wait out their delays at once, and use the state when they fire") {
    const Solved run("initial: {X: 0}, events: [{when: 'mod(t, 1) < 0.5', until: 2.2, delay: 4.25, "
                     "set: {X: X + t}}]",
                     "to: 10");
    CHECK_THAT(run.last("X"), WithinRel(4.25 + 5.25 + 6.25, 1e-12));
}

TEST_CASE("The higher priority fires first") {
    const Solved run("initial: {X: 1}, events: [{when: t >= 1, set: {X: X + 1}}, "
                     "{at: 1, priority: -1, set: {X: X^2}}, {at: 1, priority: 2, set: {X: 10*X}}]",
                     "to: 2");
    CHECK(run.last("X") == 121);
}

TEST_CASE("Each waiting firing keeps the values of its own trigger") {
    const Solved run(
        "initial: {X: 0}, events: [{when: 'mod(t, 1) < 0.5', until: 2.2, delay: 5 - 2*t, "
        "set: {X: 10*X + at_trigger(t + 1)}}]",
        "to: 10");
    CHECK_THAT(run.last("X"), WithinRel(321, 1e-12));
    CHECK_THAT(Solved("initial: {X: 0}, equations: {X: at_trigger(t)}", "to: 1").err,
               Says("only for the values that an event sets"));
}

TEST_CASE("An event that is not persistent is dropped when its condition ends") {
    const auto firings = [](const std::string& keys) {
        return Solved("initial: {X: 0}, events: [{when: 1 < t < 2 or t > 3, set: {X: X + 1}, " +
                          keys + "}]",
                      "to: 10")
            .event_times()
            .size();
    };
    CHECK(firings("delay: 1.5") == 2);
    CHECK(firings("delay: 1.5, persistent: false") == 1);
    CHECK(firings("delay: 0.5, persistent: false") == 2);
    const Solved rivals("initial: {X: 0}, events: [{when: t >= 1 and X < 1, set: {X: 1}}, "
                        "{when: t >= 1 and X < 1, persistent: false, set: {X: 2}}]",
                        "to: 2");
    CHECK(rivals.last("X") == 1);
}

TEST_CASE("A condition that holds at the start need not be a trigger") {
    const Solved run(
        "initial: {X: 0}, events: [{when: t < 1 or t >= 2, at_start: false, set: {X: X + t + 1}}]",
        "to: 3");
    CHECK_THAT(run.last("X"), WithinRel(3, 1e-12));
}

TEST_CASE("Random ties favour no event") {
    const std::string event = "{at: 1, every: 1, random_ties: true, set: {last: ";
    const Solved run(
        "initial: {last: 0, A: 0, B: 0}, equations: {A: last == 1, B: last == 2}, events: [" +
            event + "1}}, " + event + "2}}, " + event + "3}}]",
        "to: 901");
    // Each is binomial, with a standard deviation of 14.
    CHECK_THAT(run.last("A"), WithinAbs(300, 56));
    CHECK_THAT(run.last("B"), WithinAbs(300, 56));
}

TEST_CASE("A concentration is an amount over its volume") {
    const std::string model = "initial: {X: 6}, equations: {X: 0}, outputs: {c: c}, let: {c: "
                              "concentration(X), cell: 1 + t}";
    CHECK_THAT(Solved(model + ", volumes: {X: cell}", "to: 2").last("c"), WithinRel(2, 1e-12));
    CHECK_THAT(Solved(model, "to: 2").err, Says("'volumes'"));
    CHECK_THAT(Solved(model + ", volumes: {X: concentration(X)}", "to: 2").err,
               Says("a volume cannot"));
    CHECK_THAT(Solved(model + ", volumes: {X: c}", "to: 2").err, Says("defined by itself"));
}

TEST_CASE("Floors and their kin are located, in time and in states") {
    for (const Accuracy& method : methods_for_switches) {
        CAPTURE(method.solve);
        const Solved run(
            "initial: {x: 2.5, a: 0, b: 0, c: 0, d: 0}, equations: {x: -1, a: floor(x), "
            "b: 'mod(t, 1.5)', c: ceil(t) + sign(x), d: round(x)^2}",
            "to: 6", method.solve);
        CHECK_THAT(run.last("a"), WithinRel(1 + 1 + 0 - 1 - 2 - 3 - 2, method.error));
        CHECK_THAT(run.last("b"), WithinRel(4.5, method.error));
        CHECK_THAT(run.last("c"), WithinRel(21 - 1, method.error));
        CHECK_THAT(run.last("d"), WithinRel(4 + 1 + 0 + 1 + 4 + 9, method.error));
    }
}

TEST_CASE("An analysis takes a floor at its time") {
    const Ran ran = Scratch().run(
        "model: {initial: {S: 1, I: 0}, flows: [S -> I: floor(t/10)*S*I, I ->: I], infected: [I]}\n"
        "time: {from: 35, to: 40}\nsteps: [analyze: {id: a}]");
    CHECK_THAT(ran.numbers("a", "value").at(0), WithinRel(3, 1e-12));
}

TEST_CASE("A floor follows a jump, and is right in the rows") {
    const Solved run("initial: {x: 0.5, a: 0}, equations: {x: 0, a: floor(x)}, "
                     "events: [{at: 49, set: {x: -1000.5}}], outputs: {week: floor(t/49)}",
                     "to: 147, step: 49");
    CHECK_THAT(run.last("a"), WithinRel(-1001 * 98, 1e-12));
    CHECK(run.column("week") == Times{0, 1, 2, 3});
}

TEST_CASE("A table's times and values may be parameters and dates") {
    const std::string pipeline = R"yaml(
model:
  parameters:
    change: 2020-03-21
    low: 0.25
    level: {times: [0, change, 100], values: [1, low, low], interpolate: step}
    curve: {times: [0, 10, change, 50, 100], values: [0, 1e3, change^3, 50^3, 1e6], interpolate: spline}
  initial: {A: 0, B: 0}
  equations: {A: level, B: curve}
time: {origin: 2020-03-01, to: 100}
steps:
  - solve: {id: s, parameters: {low: 0.5}}
  - sweep: {id: w, over: {change: [30, 40]}, measure: {a: final(A)}}
)yaml";
    const Ran ran = Scratch().run(pipeline);
    CHECK_THAT(ran.numbers("s", "A").back(), WithinRel(60, 1e-12));
    CHECK_THAT(ran.numbers("s", "B").back(), WithinRel(1e8 / 4, 1e-11));
    CHECK_THAT(ran.numbers("w", "a").at(1), WithinRel(55, 1e-12));
    CHECK_THAT(Scratch().run(pipeline, "--set change=2020-03-31").numbers("s", "A").back(),
               WithinRel(65, 1e-12));
    CHECK_THAT(Scratch().run(pipeline, "--set change=101").err, Says("rising times"));
}

TEST_CASE("A fit follows a table's time, a period and a delay") {
    // A grows at 1 until 4.3 and then at 0.5. B grows at 1, 2, ..., changing every 2.7. C starts
    // to grow 1.9 after A has passed 6, which it does at 7.7.
    std::ostringstream data;
    data << std::setprecision(17) << "t,a,b,c\n";
    for (int t = 1; t <= 12; ++t) {
        double b = 0;
        for (int k = 0; k * 2.7 < t; ++k) {
            b += t - k * 2.7;
        }
        data << t << ',' << std::min<double>(t, 2.15 + 0.5 * t) << ',' << b << ','
             << std::max(0.0, t - 9.6) << '\n';
    }
    const Scratch scratch;
    scratch.write("d.csv", data.str());
    const Ran ran = scratch.run(R"yaml(
model:
  parameters: {change: 4, low: 0.6, period: 2.5, wait: 2.2, k: 0, on: 0,
               level: {times: [0, change, 20], values: [1, low, low], interpolate: step}}
  initial: {A: 0, B: 0, C: 0}
  equations: {A: level, B: k, C: on}
  events: [{at: 0, every: period, set: {k: k + 1}}, {when: A > 6, delay: wait, set: {on: 1}}]
steps:
  - fit: {id: f, data: {file: d.csv}, observe: {a: A, b: B, c: C}, estimate: [change, low, period, wait]}
)yaml");
    const Times truth{4.3, 0.5, 2.7, 1.9};
    for (std::size_t k = 0; k < truth.size(); ++k) {
        CHECK_THAT(ran.numbers("f", "estimate").at(k), WithinRel(truth[k], 1e-6));
    }
}
