#include "analysis/analysed.hpp"

#include <cmath>
#include <string>
#include <utility>
#include <vector>

namespace episolve::test {
namespace {

Ran solved_with_rt(const std::string& model) {
    Ran ran = Scratch().run("model:\n  " + model + "\n  outputs: {Rt: Rt}\n" +
                            "time: {to: 40, step: 10}\nsteps: [solve: {id: s}]");
    INFO(ran.err);
    REQUIRE(ran.status == 0);
    return ran;
}

/// Rt at the start, where F V^-1 is this matrix.
double radius_of_matrix(int size, const std::string& matrix) {
    return solved_with_rt("groups: {g: " + std::to_string(size) + "}\n  parameters: {K: " + matrix +
                          "}\n  initial: {S: 1, I: 0}\n  infected: [I]\n"
                          "  flows: {S -> I: S*(K @ I), I ->: I}")
        .numbers("s", "Rt")
        .front();
}

TEST_CASE("Rt follows the susceptibles and the parameters of the moment") {
    const Ran ran = solved_with_rt(R"(parameters:
    beta: {times: [0, 40], values: [0.6, 0.2], interpolate: linear}
    gamma: 0.2
  initial: {S: 990, E: 0, I: 10, R: 0}
  let: {N: S + E + I + R}
  flows: {S -> E: beta*S*I/N, E -> I: {rate: E/3, stages: 3}, I -> R: gamma*I}
  events: [{at: 25, set: {gamma: 0.4}}]
  infected: [E, I])");
    for (std::size_t row = 0; row < 5; ++row) {
        const double t = ran.numbers("s", "t")[row];
        CHECK_THAT(ran.numbers("s", "Rt")[row], WithinRel((0.6 - t / 100) / (t < 25 ? 0.2 : 0.4) *
                                                              ran.numbers("s", "S")[row] / 1000,
                                                          1e-9));
    }
}

TEST_CASE("Rt counts the infected in totals, but is otherwise taken at a trace of infection") {
    const std::string head = "initial: {S: 0.7, I: 0.3}\n  infected: [I]\n  ";
    const auto first = [&](const std::string& body) {
        return solved_with_rt(head + body).numbers("s", "Rt").front();
    };
    CHECK_THAT(first("flows: {S -> I: 3*S*I/(S + I), I -> S: I}"), WithinRel(2.1, 1e-14));
    CHECK_THAT(first("equations: {S: 0, I: 3*(1 - I)*I - I}"), WithinRel(2.1, 1e-14));
    CHECK_THAT(first("flows: {S -> I: 3*S*I/(1 + 5*I), I -> S: I}"), WithinRel(2.1, 1e-14));
    CHECK_THAT(first(R"y(flows: {S -> I: "3*S*max(I, 0)", I -> S: "min(I, 0.1)"})y"),
               WithinRel(2.1, 1e-14));
    const Ran groups = solved_with_rt(R"(groups: {g: 40}
  initial: {S: 0.7, I: 0.3}
  flows: {S -> I: 3*S*sum(I)/sum(S + I), I -> S: I}
  infected: [I])");
    CHECK_THAT(groups.numbers("s", "Rt").front(), WithinRel(2.1, 1e-13));
}

TEST_CASE("Rt is right for every kind of next-generation matrix") {
    CHECK_THAT(radius_of_matrix(2, "[[10, 4], [1, 5]]"),
               WithinRel((15 + std::sqrt(41.0)) / 2, 1e-14));
    CHECK_THAT(radius_of_matrix(3, "[[2, 1, 0], [1, 2, 1], [0, 1, 2]]"),
               WithinRel(2 + std::sqrt(2.0), 1e-13));
    // Periodic and badly scaled; reducible; defective; all but decoupled; nilpotent.
    CHECK_THAT(radius_of_matrix(3, "[[0, 8e9, 0], [0, 0, 1e-9], [1, 0, 0]]"), WithinRel(2, 1e-8));
    CHECK_THAT(radius_of_matrix(3, "[[1, 9, 9], [0, 3, 9], [0, 0, 2]]"), WithinRel(3, 1e-13));
    CHECK_THAT(radius_of_matrix(3, "[[2, 1, 0], [0, 2, 1], [0, 0, 2]]"), WithinRel(2, 2e-8));
    CHECK_THAT(radius_of_matrix(3, "[[2, 1e-6, 0], [1e-6, 2, 0], [0, 0, 2]]"),
               WithinRel(2 + 1e-6, 1e-12));
    CHECK(radius_of_matrix(3, "[[0, 1, 0], [0, 0, 1], [0, 0, 0]]") < 1e-30);
}

TEST_CASE("Rt of several strains is the largest, and is missing while nobody recovers") {
    const Ran ran = solved_with_rt(R"(parameters: {g: 0.2}
  initial: {S: 1, I: 0, J: 0}
  flows: {S -> I: 0.4*S*I, S -> J: t/25*S*J, I ->: g*I, J ->: g*J}
  events: [{at: 35, set: {g: 0}}]
  infected: [I, J])");
    const std::vector<double>& rt = ran.numbers("s", "Rt");
    CHECK_THAT(rt[0], WithinRel(2, 1e-14));
    CHECK_THAT(rt[3], WithinRel(6, 1e-14));
    CHECK(std::isnan(rt[4]));
}

TEST_CASE("A sweep measures R0 at each member's disease-free state, and Rt along its path") {
    const Ran ran = Scratch().run(R"(model:
  parameters: {beta: 0.5, nu: 0.01}
  initial: {S: 0.99, I: 0.01, V: 0}
  flows: {S -> I: beta*S*I, I -> S: 0.1*I, S -> V: nu*S, V -> S: 0.02*V}
  infected: [I]
time: {to: 3000, points: 4}
steps:
  - sweep:
      id: w
      over: {nu: [0, 0.02, 0.06]}
      measure: {r: R0, herd: 1 - 1/R0, most: peak(Rt), last: final(Rt)}
      bands: [Rt])");
    const std::vector<double> expected{5, 2.5, 1.25};
    for (std::size_t k = 0; k < expected.size(); ++k) {
        CHECK_THAT(ran.numbers("w", "r")[k], WithinRel(expected[k], 1e-10));
        CHECK_THAT(ran.numbers("w", "herd")[k], WithinRel(1 - 1 / expected[k], 1e-10));
        CHECK_THAT(ran.numbers("w", "most")[k], WithinRel(4.95, 1e-10));
        CHECK_THAT(ran.numbers("w", "last")[k], WithinRel(1, 1e-6));
    }
    CHECK_THAT(ran.numbers("w.bands", "q50").front(), WithinRel(4.95, 1e-10));
}

TEST_CASE("A fit can observe Rt") {
    const Scratch scratch;
    scratch.write("rt.csv", "t,rt\n0,3\n1,2.5\n2,2\n3,1.5\n");
    const Ran ran = scratch.run(R"(model:
  groups: [a, b, c]
  parameters: {q: 1, fall: 0.1, C: [[1, 2, 0], [0, 1, 2], [2, 0, 1]]}
  initial: {S: 1, I: 0}
  flows: {S -> I: q*(1 - fall*t)*S*(C @ I), I ->: 2*I}
  infected: [I]
steps: [fit: {id: f, data: {file: rt.csv}, observe: {rt: Rt}, estimate: [q, fall]}])");
    CHECK_THAT(looked_up(ran, "f", "parameter", "q", "estimate"), WithinRel(2, 1e-7));
    CHECK_THAT(looked_up(ran, "f", "parameter", "fall", "estimate"), WithinRel(1.0 / 6, 1e-7));
}

TEST_CASE("Declared names win over R0 and Rt") {
    const Ran ran = Scratch().run(R"(model:
  parameters: {R0: 7, Rt: 8}
  initial: {S: 1, I: 0}
  flows: {S -> I: S*I, I ->: I}
  infected: [I]
time: {to: 1}
steps: [sweep: {id: w, over: {S: [1]}, measure: {a: R0, b: final(Rt)}}])");
    CHECK(ran.numbers("w", "a") == std::vector{7.0});
    CHECK(ran.numbers("w", "b") == std::vector{8.0});
}

TEST_CASE("Where R0 or Rt cannot work, it is refused by name") {
    const std::string sir = "flows: {S -> I: S*I, I -> R: I}, ";
    for (const auto& each : std::vector<std::pair<std::string, std::string>>{
             {sir + "outputs: {x: Rt}", "which states are infected"},
             {sir + "outputs: {x: Rt}, infected: [I, R]", "never recover"},
             {sir + "outputs: {x: R0}, infected: [I]", "only for a sweep's measures"},
             {sir + "events: [{when: Rt < 1, set: {S: 0}}], infected: [I]",
              "cannot act on the model"},
             {"flows: {S -> I: Rt*S*I, I -> R: I}, infected: [I]", "cannot act on the model"},
             {"groups: {g: 65}, flows: {S -> I: S*(I + sum(I)), I -> R: I}, infected: [I], "
              "outputs: {x: Rt}",
              "64 forces of infection"}}) {
        const Ran ran = Scratch().run("model: {initial: {S: 9, I: 1, R: 0}, " + each.first +
                                      "}\ntime: {to: 1}\nsteps: [solve: {}]");
        CHECK(ran.status == 2);
        CHECK_THAT(ran.err, Says(each.second));
    }
}

} // namespace
} // namespace episolve::test
