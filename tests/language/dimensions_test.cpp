// Dimensions, slices, moves and pairs, against closed forms and solves made with SciPy.
#include "solve/solved.hpp"

#include <cmath>

using namespace episolve::test;

namespace {

const std::string age_by_dose = R"yaml(
model:
  groups: {age: [young, mid, old], dose: [none, one, two]}
  shapes: {D: [], N: [age], mu: [age], C: [age, age], risk: [dose], start: [dose]}
  parameters: {N: [2000, 5000, 3000], mu: [1e-4, 1e-3, 1e-2], C: [[9, 4, 1], [2, 7, 1.5], [1, 3, 2]],
               risk: [1, 0.6, 0.2], start: [1, 0, 0]}
  initial: {S: N*start, I: start, D: 0}
  flows:
    - S -> I: {rate: "0.04*risk*S*(C @ (sum(I, dose)/N))", count: cases}
    - I ->: 0.2*I
    - I -> D: mu*I
    - S[dose=none] -> S[dose=one]: 0.01*S[dose=none]
  moves: [{states: [S], along: dose, rate: [0, 0.01, 0]}]
  outputs: {daily: increase(sum(cases))}
time: {to: 120, step: 1}
)yaml";

/// The columns of an output of values over a = [x, y] and b = [p, q, r].
Solved with_output(const std::string& expression, const std::string& more = "") {
    return {"groups: {a: [x, y], b: [p, q, r]}, parameters: {u: [1, 2], v: [10, 20, 30], "
            "A: [[1, 2], [3, 4]], R: [[1, 2, 3], [4, 5, 6]], k: 7}, initial: {X: R}, "
            "equations: {X: 0}, outputs: {z: '" +
                expression + "'}" + more,
            "to: 1"};
}

} // namespace

TEST_CASE("Age by dose, with a state of no dimension and a count") {
    const std::string method = GENERATE("taylor", "dop853");
    const Ran ran = Scratch().run(age_by_dose + "steps: [solve: {id: s, method: " + method + "}]");
    CHECK_THAT(ran.numbers("s", "D").back(), WithinRel(84.127834753, 1e-7));
    CHECK_THAT(ran.numbers("s", "S[old,two]").back(), WithinRel(612.48503683, 1e-7));
    CHECK_THAT(ran.numbers("s", "cases[mid,one]").back(), WithinRel(642.96449107, 1e-7));
    CHECK_THAT(ran.numbers("s", "daily").back(), WithinRel(0.0057938349582, 1e-6));
    CHECK(std::isnan(ran.numbers("s", "daily").front()));
    CHECK(ran.warnings.empty());
}

TEST_CASE("Operators broadcast by dimension") {
    const auto [expression, column, expected] =
        GENERATE(table<std::string, std::string, double>({{"v*u", "z[y,q]", 40},
                                                          {"sum(X)", "z", 21},
                                                          {"sum(X, b)", "z[y]", 15},
                                                          {"sum(X, a)", "z[r]", 9},
                                                          {"sum(k, a, b)", "z", 42},
                                                          {"X[y,p]", "z", 4},
                                                          {"X[b=q]", "z[y]", 5},
                                                          {"X[b=q, x]", "z", 2},
                                                          {"A @ X", "z[y,r]", 33},
                                                          {"X @ A", "z[y,r]", 30},
                                                          {"transpose(A) @ u", "z[x]", 7},
                                                          {"transpose(R)", "z[r,x]", 3},
                                                          {"R @ v", "z[y]", 320},
                                                          {"1 @ A", "z[y]", 6},
                                                          {"A @ A @ u", "z[x]", 27},
                                                          {"(A*v) @ u", "z[x,q]", 100},
                                                          {"[u, 0, 3*u]", "z[r,y]", 6}}));
    CAPTURE(expression);
    CHECK(with_output(expression).last(column) == expected);
}

TEST_CASE("A wrong shape is named on both sides") {
    CHECK_THAT(with_output("A*u").err, Says("[a, a]") && Says("a vector over [a]"));
    CHECK_THAT(with_output("u @ v").err, Says("[a]") && Says("[b]"));
    CHECK_THAT(with_output("X[x]").err, Says("takes 2 labels") && Says("X[a=x]"));
    CHECK_THAT(with_output("X[c=x]").err, Says("'c' is not a dimension"));
    CHECK_THAT(with_output("1", ", shapes: {X: [a]}").err,
               Says("a vector over [a], but this is an array over [a, b]"));
    CHECK_THAT(with_output("1", ", flows: {'X[b=p] -> X[b=q]': X}").err,
               Says("over [a], but this is an array over [a, b]"));
    CHECK_THAT(
        Solved("groups: {a: 2, b: 2}, parameters: {u: [1, 2]}, initial: {X: u}", "to: 1").err,
        Says("a or b") && Says("'shapes'"));
}

TEST_CASE("People move along two dimensions, one by a matrix of pairs") {
    const Scratch scratch;
    scratch.write("trips.csv",
                  "home,away,rate\n1,2,0.02\n2,1,0.01\n2,3,0.03\n3,4,0.005\n4,1,0.04\n");
    const Ran ran = scratch.run(R"yaml(
model:
  groups: {age: [child, adult], patch: 4}
  parameters: {M: {file: trips.csv, rows: home, columns: away, values: rate}}
  initial: {S: 100, I: 0}
  flows: {S -> I: "0.5*S*sum(I, age)/200", I ->: 0.1*I}
  moves: [{states: [S, I], along: age, rate: 1/500}, {along: patch, rate: M}]
initial: {"I[child,1]": 1}
time: {to: 50}
steps: [solve: {id: s}]
)yaml");
    CHECK_THAT(ran.numbers("s", "I[adult,4]").back(), WithinRel(2.9919070253, 1e-8));
    CHECK_THAT(ran.numbers("s", "S[child,2]").back(), WithinRel(2.0461277214, 1e-8));
}

TEST_CASE("Labels and values come from files, and pairs can be set and scaled") {
    const Scratch scratch;
    scratch.write("towns.csv", "town,people\nAsh,30\nElm,10\nOak,20\n");
    scratch.write("trips.csv", "from,to,rate\nOak,Ash,1\n");
    const Ran ran = scratch.run(R"yaml(
model:
  groups: {sex: [f, m], town: {file: towns.csv, column: town}}
  parameters:
    N: {file: towns.csv, column: people}
    M: {file: trips.csv, rows: from, columns: to, values: rate}
  initial: {X: N}
  moves: {along: town, rate: M}
  events: [{at: 1, set: {M: 2*M}}]
parameters: {"M[Elm,Ash]": 0.5}
initial: {"X[sex=m]": 0}
time: {to: 2}
steps: [solve: {id: s}]
)yaml");
    CHECK_THAT(ran.numbers("s", "X[f,Oak]").back(), WithinRel(20 * std::exp(-3), 1e-9));
    CHECK_THAT(ran.numbers("s", "X[f,Elm]").back(), WithinRel(10 * std::exp(-1.5), 1e-9));
    CHECK(ran.numbers("s", "X[m,Ash]").back() == 0);
}

TEST_CASE("A number of groups numbers them") {
    CHECK(Solved("groups: 13, initial: {X: 2}, equations: {X: 0}, outputs: {z: sum(X)}", "to: 1")
              .last("z") == 26);
}

TEST_CASE("A description shows indices, sums and moves") {
    const Scratch scratch;
    scratch.write("m.yaml", "groups: {age: 2, dose: [no, yes]}\nshapes: {D: [], mu: [age]}\n"
                            "parameters: {mu: 1}\ninitial: {I: 1, D: 0}\n"
                            "flows: {I -> D: {rate: mu*I, stages: 3, count: deaths}}\n"
                            "moves: [{along: age, rate: 2}]\n");
    CHECK_THAT(scratch.shell("episolve describe m.yaml").out,
               Says("dose: no, yes") &&
                   Says("dI[age,dose]/dt = -staged(mu[age]*I[age,dose], 3) + "
                        "moves(I[age,dose], age, 2)") &&
                   Says("dD/dt = sum(staged(mu[age]*I[age,dose], 3), age, dose)") &&
                   Says("I -> D: mu*I, in 3 stages, counted as deaths"));
}
