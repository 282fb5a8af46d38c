// Stages, counts, reactions and `extends`.
#include "solve/solved.hpp"

#include <cmath>

using namespace episolve::test;

namespace {

/// The chance that a wait of n stages, each left at this rate, is longer than t.
double erlang_survival(int n, double rate, double t) {
    double term = std::exp(-rate * t);
    double sum = 0;
    for (int k = 0; k < n; term *= rate * t / ++k) {
        sum += term;
    }
    return sum;
}

} // namespace

TEST_CASE("A staged wait is Erlang, and other flows take every stage alike") {
    for (const Accuracy& method : methods_for_switches) {
        CAPTURE(method.solve);
        const Solved run(
            "initial: {E: 1, I: 0}, flows: [E -> I: {rate: E/2, stages: 4}, E ->: 0.1*E]", "to: 3",
            method.solve);
        CHECK_THAT(run.last("E"),
                   WithinRel(std::exp(-0.3) * erlang_survival(4, 2, 3), method.error));
        CHECK(run.tables.at("run").size() == 3);
    }
}

TEST_CASE("Flows with stages share them, and moves keep a person's stage") {
    const Solved run(
        "groups: [a, b], initial: {I: [1, 0], R: 0, D: 0}, moves: {states: I, rate: 1}, "
        "flows: [I -> R: {rate: 0.4*I, stages: 3}, I -> D: {rate: I*0.1, stages: 3}], "
        "outputs: {ill: sum(I), dead: sum(D)}",
        "to: 2");
    CHECK_THAT(run.last("ill"), WithinRel(erlang_survival(3, 1.5, 2), 1e-9));
    CHECK_THAT(run.last("dead"), WithinRel(0.2 * (1 - erlang_survival(3, 1.5, 2)), 1e-9));
}

TEST_CASE("A staged state peaks as a whole") {
    // E is the chance that one exponential wait is over, and three are not: exp(-t) (t + t^2/2).
    const Solved run("initial: {S: 1, E: 0}, flows: [S -> E: S, E ->: {rate: E/2, stages: 2}]",
                     "to: 9");
    CHECK(run.texts("run.peaks", "state") == std::vector<std::string>{"E"});
    CHECK_THAT(run.peaks("E", "max").at(0).t, WithinRel(std::sqrt(2), 1e-8));
}

TEST_CASE("An event adds to the first stage, and takes from all") {
    const Solved run("initial: {E: 0}, flows: [E ->: {rate: E, stages: 3}], "
                     "events: [{at: 1, set: {E: E + 8}}, {at: 2, set: {E: E/2}}]",
                     "to: 3");
    CHECK_THAT(run.last("E"), WithinRel(4 * erlang_survival(3, 3, 2), 1e-9));
}

TEST_CASE("The number of stages can be varied, but not swept") {
    const std::string model = R"yaml(
model:
  parameters: {n: 1}
  initial: {S: 0.99, E: 0.01, I: 0}
  flows:
    - -> S: 0.01
    - S -> E: 0.6*S*I
    - E -> I: {rate: 0.25*E, stages: n}
    - S ->: 0.01*S
    - E ->: 0.01*E
    - I ->: 0.21*I
  infected: [E, I]
time: {to: 60}
)yaml";
    const Ran ran = Scratch().run(model + "steps: [solve: {id: s, vary: {n: [1, 12]}}, "
                                          "analyze: {id: a, parameters: {n: 3}}]");
    // From SciPy.
    CHECK_THAT(ran.numbers("s[n=1]", "E").back(), WithinRel(0.025596901994, 1e-8));
    CHECK_THAT(ran.numbers("s[n=12]", "I").back(), WithinRel(0.060719288068, 1e-8));
    CHECK_THAT(ran.numbers("a", "value").at(0),
               WithinRel(0.6 / 0.21 * std::pow(0.75 / 0.76, 3), 1e-9));
    CHECK_THAT(
        Scratch().run(model + "steps: [sweep: {over: {n: [1, 2]}, measure: {x: peak(I)}}]").err,
        Says("'vary' can"));
}

TEST_CASE("Flows share a count, which sums over what they do not share") {
    const Solved run(
        "groups: [a, b], initial: {X: 1, Y: 2}, outputs: {new: increase(lost)}, "
        "flows: [X ->: {rate: X, count: lost}, 'Y[a] ->': {rate: 'Y[a]', count: lost}]",
        "to: 2, step: 1");
    CHECK_THAT(run.last("lost"), WithinRel(4 * (1 - std::exp(-2)), 1e-9));
    CHECK_THAT(run.last("new"), WithinRel(4 * (std::exp(-1) - std::exp(-2)), 1e-9));
}

TEST_CASE("Staged states and increases are compared as their columns") {
    const Ran ran = Scratch().run(
        "model: {initial: {E: 1}, flows: [E ->: {rate: E, stages: 2}], outputs: {d: increase(E)}}\n"
        "time: {to: 3}\nsteps: [solve: {id: a}, solve: {id: b, method: dop853}, compare: {id: c, "
        "runs: [a], exact: {E: (1 + 2*t)*exp(-2*t)}}, compare: {id: d, runs: [b], states: [d]}]");
    CHECK(ran.numbers("c", "max_abs").at(0) < 1e-9);
    CHECK(ran.numbers("d", "max_abs").at(0) < 1e-8);
}

TEST_CASE("What cannot work is refused by name") {
    const auto [model, words] = GENERATE(table<std::string, std::string>(
        {{"flows: [X -> Y: increase(X)]", "increase()"},
         {"flows: [X -> Y: {rate: X, count: Y}]", "is a count"},
         {"flows: [X -> Y: {rate: X, stages: 2.5}]", "whole number"},
         {"flows: [X + Y ->: {rate: X, stages: 2}]", "just that state"},
         {"flows: [X -> Y: {rate: X, stages: 2}, X ->: {rate: X, stages: 3}]", "share its stages"},
         {"flows: [X -> Y: {rate: X, stages: 2}], equations: {X: 1}", "write it as flows"},
         {"flows: [X + -> Y: X]", "2 A + B"},
         {"moves: [{along: age, rate: 1}]", "not a dimension"}}));
    const Solved run("initial: {X: 1, Y: 0}, " + model, "to: 1");
    CHECK(run.status == 2);
    CHECK_THAT(run.err, Says(words));
}

TEST_CASE("A model extends a plugin with a reaction") {
    const Solved run("extends: sir, initial: {A: 1, C: 0}, flows: [2 A -> C: A^2/2]", "to: 9");
    CHECK_THAT(run.last("A"), WithinRel(0.1, 1e-9));
    CHECK_THAT(run.last("C"), WithinRel(0.45, 1e-9));
    CHECK_THAT(run.last("S") + run.last("I") + run.last("R"), WithinRel(45, 1e-12));
}

TEST_CASE("A model extends a file: maps merge by name, and lists are added to") {
    const Scratch scratch;
    scratch.write("base.yaml", "parameters: {k: 1, c: 2}\ninitial: {X: 1}\nflows: [X ->: k*X]\n"
                               "time: {to: 2}\n");
    scratch.write("more.yaml", "extends: base.yaml\nparameters: {k: 0.5}\nflows: [X ->: c*X]\n");
    const Ran ran = scratch.run("{model: more.yaml, steps: [solve: {id: s}]}");
    CHECK_THAT(ran.numbers("s", "X").back(), WithinRel(std::exp(-5), 1e-9));
    scratch.write("base.yaml", "extends: more.yaml\n");
    CHECK_THAT(scratch.run("{model: more.yaml, steps: [solve: {}]}").err, Says("extends itself"));
}
