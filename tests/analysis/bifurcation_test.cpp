#include "analysis/analysed.hpp"

#include <cmath>
#include <string>
#include <utility>
#include <vector>

namespace episolve::test {
namespace {

double value_at_the(const Ran& ran, const std::string& kind) {
    return looked_up(ran, "a.bifurcations", "kind", kind, "value");
}

using Kinds = std::vector<std::string>;

TEST_CASE("An imperfect vaccine turns the endemic branch back") {
    // Kribs-Zaleta and Velasco-Hernández (2000).
    const Ran ran = analysed(R"(model:
  parameters: {beta: 1.05, gamma: 0.3, mu: 0.01, phi: 0.2, theta: 0.01, s: 0.2}
  initial: {S: 0.999, I: 0.001, V: 0}
  flows: {-> S: mu, S -> I: beta*S*I, V -> I: s*beta*V*I, I -> S: gamma*I, S -> V: phi*S,
          V -> S: theta*V, S ->: mu*S, I ->: mu*I, V ->: mu*V}
  infected: [I])",
                             "over: {beta: {from: 0.5, to: 1.5}}");
    // With x = beta I, the endemic states have beta = x + 0.31 (0.22 + 0.2 x)/(0.06 + 0.2 x).
    const auto beta_of = [](double x) { return x + 0.31 * (0.22 + 0.2 * x) / (0.06 + 0.2 * x); };
    const double turn = (std::sqrt(0.31 * 0.2 * 0.16) - 0.06) / 0.2;
    REQUIRE(ran.texts("a.bifurcations", "kind") == Kinds{"fold", "transcritical"});
    CHECK_THAT(value_at_the(ran, "fold"), WithinRel(beta_of(turn), 1e-10));
    CHECK_THAT(value_at_the(ran, "transcritical"), WithinRel(beta_of(0), 1e-10));

    const auto column = [&](const char* name) { return ran.numbers("a.branches", name); };
    const std::vector<double> beta = column("value");
    CHECK(column("branch").back() == 2);
    for (std::size_t row = 0; row < beta.size(); ++row) {
        const double x = beta[row] * column("I")[row];
        const double r0 = column("R0")[row];
        CHECK_THAT(r0, WithinRel(beta[row] / beta_of(0), 1e-10));
        if (column("branch")[row] == 2) {
            CHECK_THAT(beta[row], WithinRel(beta_of(x), 1e-9));
        }
        CHECK((column("stable")[row] == 1) == (x == 0 ? r0 < 1 - 1e-9 : x > turn + 1e-6));
    }
}

TEST_CASE("Lorenz's origin branches, and both branches lose stability at a Hopf point") {
    const Ran ran = analysed(R"(model:
  parameters: {r: 28}
  initial: {x: 1, y: 1, z: 1}
  equations: {x: 10*(y - x), y: x*(r - z) - y, z: x*y - 8/3*z})",
                             "over: {r: {from: 0, to: 30, points: 21}}");
    REQUIRE(ran.texts("a.bifurcations", "kind") == Kinds{"transcritical", "hopf", "hopf"});
    CHECK_THAT(value_at_the(ran, "transcritical"), WithinRel(1, 1e-8));
    CHECK_THAT(value_at_the(ran, "hopf"), WithinRel(470.0 / 19, 1e-10));
}

TEST_CASE("A closed curve of equilibria is followed once") {
    const Ran ran =
        analysed("model: {parameters: {p: 0}, initial: {x: 1}, equations: {x: 1 - x^2 - p^2}}",
                 "over: {p: {from: -2, to: 2}}");
    REQUIRE(ran.texts("a.bifurcations", "kind") == Kinds{"fold", "fold"});
    CHECK_THAT(value_at_the(ran, "fold"), WithinRel(-1, 1e-10));
    CHECK(ran.numbers("a.branches", "branch").back() == 1);
}

TEST_CASE("A cap on treatment makes a fold at a corner") {
    // Below the cap I = 1 - 1/beta. Above it, beta = (0.5 + 0.05/I)/(1 - I).
    const Ran ran = analysed(R"y(model:
  parameters: {beta: 1}
  initial: {S: 0.9, I: 0.1}
  flows: {S -> I: beta*S*I, I -> S: "0.5*I + min(0.5*I, 0.05)"}
  infected: [I])y",
                             "over: {beta: {from: 0.5, to: 2, points: 31}}");
    const double turn = std::sqrt(0.11) - 0.1;
    REQUIRE(ran.texts("a.bifurcations", "kind") == Kinds{"fold", "transcritical", "fold"});
    const std::vector<double>& values = ran.numbers("a.bifurcations", "value");
    CHECK_THAT(values[0], WithinRel((0.5 + 0.05 / turn) / (1 - turn), 1e-10));
    CHECK_THAT(values[2], WithinRel(1 / 0.9, 1e-7));
    CHECK(ran.warnings.empty());
}

TEST_CASE("A second strain invades the first where superinfection lets it") {
    const Ran ran = analysed(R"(model:
  parameters: {b: 1}
  initial: {S: 0.8, I: 0.1, J: 0.1}
  flows: {S -> I: 2*S*I, S -> J: b*S*J, I -> J: b/2*I*J, I -> S: I, J -> S: J}
  infected: [I, J])",
                             "over: {b: {from: 0.5, to: 3, points: 26}}");
    // J invades nobody at b = 1, and I at 3 b/4 = 1. I invades J until 2/b - 1 = (b - 1)/2.
    REQUIRE(ran.texts("a.bifurcations", "kind") == Kinds(3, "transcritical"));
    const std::vector<double>& values = ran.numbers("a.bifurcations", "value");
    CHECK_THAT(values[0], WithinRel(1, 1e-10));
    CHECK_THAT(values[1], WithinRel(4.0 / 3, 1e-10));
    CHECK_THAT(values[2], WithinRel((std::sqrt(17.0) - 1) / 2, 1e-10));
    CHECK(ran.numbers("a.branches", "branch").back() == 4);
}

TEST_CASE("Conserved totals follow the value, also where no endemic state exists") {
    for (const std::string waning : {"0.01", "0"}) {
        const Ran ran = analysed(R"(model:
  parameters: {N: 1000}
  initial: {S: N - 1, I: 1, R: 0}
  infected: [I]
  flows: {S -> I: 0.001*S*I, I -> R: 0.25*I, R -> S: )" +
                                     waning + "*R}",
                                 "over: {N: {from: 10, to: 1e5, log: true, points: 21}}");
        REQUIRE(ran.texts("a.bifurcations", "kind") == Kinds{"transcritical"});
        CHECK_THAT(value_at_the(ran, "transcritical"), WithinRel(250, 1e-10));
        CHECK(ran.numbers("a.branches", "branch").back() == (waning == "0" ? 1 : 2));
    }
}

TEST_CASE("Relapse from a state that is not listed as infected still counts for stability") {
    const Ran ran = analysed(R"(model:
  parameters: {beta: 1}
  initial: {S: 0.9, I: 0.1, R: 0}
  flows: {S -> I: beta*S*I, I -> R: I, R -> I: R, R -> S: R}
  infected: [I])",
                             "over: {beta: {from: 0.2, to: 1.5, points: 14}}");
    REQUIRE(ran.texts("a.bifurcations", "kind") == Kinds{"transcritical"});
    CHECK_THAT(value_at_the(ran, "transcritical"), WithinRel(0.5, 1e-7));
}

TEST_CASE("With imported cases there is one branch, and no threshold") {
    const Ran ran = analysed(R"(model:
  parameters: {beta: 1}
  initial: {E: 0, I: 0.1}
  flows: {-> E: 0.01 + beta*(1 - I)*I, E -> I: E, I ->: I}
  infected: [E, I])",
                             "over: {beta: {from: 0.5, to: 1.5, points: 11}}");
    const std::vector<double>& beta = ran.numbers("a.branches", "value");
    REQUIRE(beta.size() > 10);
    CHECK(ran.numbers("a.branches", "branch").back() == 1);
    for (std::size_t row = 0; row < beta.size(); ++row) {
        const double i = ran.numbers("a.branches", "I")[row];
        CHECK_THAT(0.01 + beta[row] * (1 - i) * i, WithinRel(i, 1e-10));
    }
}

TEST_CASE("A range that cannot be followed is refused before the run") {
    for (const auto& each : std::vector<std::pair<std::string, std::string>>{
             {"{betta: {from: 0, to: 1}}", "did you mean 'beta'"},
             {"{beta: [0, 1]}", "one parameter"},
             {"{beta: {from: 0, to: 1}, gamma: {from: 0, to: 1}}", "one parameter"},
             {"{beta: {from: 1, to: 1}}", "above 'from'"},
             {"{beta: {from: 0, to: 1, log: true}}", "positive"}}) {
        const Ran ran = Scratch().run("model: sir\nsteps: [analyze: {over: " + each.first + "}]");
        CHECK(ran.status == 2);
        CHECK_THAT(ran.err, Says(each.second));
    }
}

} // namespace
} // namespace episolve::test
