#include "analysis/analysed.hpp"

#include <cmath>

namespace episolve::test {
namespace {

TEST_CASE("R0 of each bundled model matches the closed forms") {
    const double mu = 1.0 / (70 * 365);
    const std::vector<std::pair<std::string, double>> expected{
        {"sir", 0.01 * (20 + 15) / 0.02},
        {"sir-contact", 6 * 0.05 * (2000 + 300) / 2500 / 0.1},
        {"sir-vital", 0.003 * 1000 / (1 + 0.05)},
        {"sir-demography", 0.0001 / (0.045 + 0.02)},
        {"sirs", 7.0 / 4},
        {"seirs", 8.0 / 3},
        {"sir-saturated", 0.05 * 1000 / (1 + 0.35 * 1000) / (0.2 + 0.01 + 0.1)},
        {"sis", 0.5 / 0.2},
        {"seir", 0.5 / 0.2},
        {"seird", 0.5 / (0.2 + 0.005)},
        {"sir-vaccination", 0.5 / (0.2 + mu) * (1 - 0.5) * mu / (mu + 0.005)},
        {"ross-macdonald", std::sqrt(2 * 0.3 * 0.3 * 0.2 * 0.5 / (0.02 * 0.1))}};
    for (const auto& model : expected) {
        INFO(model.first);
        const Ran ran = analysed("model: " + model.first);
        CHECK_THAT(r0_of(ran), WithinRel(model.second, 1e-11));
        CHECK(ran.warnings.empty());
    }
}

TEST_CASE("A closed population keeps its recovered, and is stable below the threshold") {
    const Ran ran = analysed("model: sir\nparameters: {gamma: 0.5}");
    CHECK(disease_free(ran, "S") == 35);
    CHECK(disease_free(ran, "R") == 10);
    CHECK_THAT(named_value(ran, "a", "growth_rate"), WithinRel(0.35 - 0.5, 1e-12));
    CHECK(ran.numbers("a.equilibria", "stable") == std::vector{1.0});
    CHECK_THAT(at_equilibrium(ran, "disease-free", "leading_real"), WithinRel(-0.15, 1e-12));
}

TEST_CASE("SIRS settles at its endemic point, whose conserved total does not count") {
    const Ran ran = analysed("model: sirs\nparameters: {beta: 1/3, gamma: 1/5, eta: 1/120}");
    CHECK(ran.numbers("a.equilibria", "stable") == std::vector{0.0, 1.0});
    CHECK_THAT(at_equilibrium(ran, "endemic", "S"), WithinRel(0.6, 1e-12));
    CHECK_THAT(at_equilibrium(ran, "endemic", "I"), WithinRel(0.016, 1e-12));
    CHECK_THAT(at_equilibrium(ran, "endemic", "R"), WithinRel(0.384, 1e-12));
    // In (S, I) the trace is -(beta I + eta) and the determinant beta I (gamma + eta).
    const double real = -(0.016 / 3 + 1.0 / 120) / 2;
    CHECK_THAT(at_equilibrium(ran, "endemic", "leading_real"), WithinRel(real, 1e-10));
    CHECK_THAT(at_equilibrium(ran, "endemic", "leading_imag"),
               WithinRel(std::sqrt(0.016 / 3 * (0.2 + 1.0 / 120) - real * real), 1e-10));
    CHECK(ran.texts("a.conserved", "total") == std::vector<std::string>{"S + I + R"});
}

TEST_CASE("The saturated model has a saddle and an unstable focus, though R0 is below 1") {
    const Ran ran = analysed("model: sir-saturated");
    std::vector<std::string> types = ran.texts("a.equilibria", "type");
    const double s = looked_up(ran, "a.equilibria", "type", "unstable focus", "S");
    const double i = looked_up(ran, "a.equilibria", "type", "unstable focus", "I");
    CHECK_THAT(0.05 * s / (1 + 0.35 * s), WithinRel(0.2 / (1 + 0.1 * i) + 0.11, 1e-11));
    CHECK_THAT(0.01 * s + 0.05 * s * i / (1 + 0.35 * s), WithinRel(10, 1e-11));
    std::ranges::sort(types);
    CHECK(types == std::vector<std::string>{"saddle", "stable node", "unstable focus"});
}

TEST_CASE("R0 of groups takes the contact matrix the right way round") {
    // The next-generation matrix is similar to q C / gamma.
    const double expected = 0.04 / 0.25 * (15 + std::sqrt(41.0)) / 2;
    const Ran groups = analysed(R"(model:
  groups: [a, b]
  parameters: {q: 0.04, gamma: 0.25, C: [[10, 4], [1, 5]], N: [2000, 8000]}
  initial: {S: [1999, 8000], I: [1, 0], R: 0}
  flows: {S -> I: q*S*(C @ (I/N)), I -> R: gamma*I}
  infected: [I])");
    CHECK_THAT(r0_of(groups), WithinRel(expected, 1e-12));
    CHECK_THAT(elasticity_to(groups, "C"), WithinRel(1, 1e-9));
    CHECK_THAT(elasticity_to(groups, "C[a,b]"),
               WithinRel(8 / std::sqrt(41.0) / (15 + std::sqrt(41.0)), 1e-9));

    const Ran equations = analysed(R"(model:
  parameters: {q: 0.04, gamma: 0.25, N1: 2000, N2: 8000}
  initial: {S1: 1999, I1: 1, S2: 8000, I2: 0}
  equations:
    S1: -q*S1*(10*I1/N1 + 4*I2/N2)
    I1: q*S1*(10*I1/N1 + 4*I2/N2) - gamma*I1
    S2: -q*S2*(I1/N1 + 5*I2/N2)
    I2: q*S2*(I1/N1 + 5*I2/N2) - gamma*I2
  infected: [I1, I2])");
    CHECK_THAT(r0_of(equations), WithinRel(expected, 1e-12));
    CHECK_THAT(all_warnings(equations), Says("as new infections"));
}

TEST_CASE("Elasticities follow the disease-free state through births, vaccination and waning") {
    const Ran ran = analysed(R"(model:
  parameters: {beta: 2e-8, births: 2000, mu: 4e-5, nu: 0.002, omega: 0.001, sigma: 0.2, gamma: 0.1}
  initial: {S: 1e6, E: 0, I: 10, R: 0, V: 0, cases: 0}
  flows:
    - -> S: births
    - S -> E: beta*S*I
    - E -> I: sigma*E
    - I -> R: gamma*I
    - S -> V: nu*S
    - V -> S: omega*V
  equations: {S: -mu*S, E: -mu*E, I: -mu*I, R: -mu*R, V: -mu*V, cases: sigma*E}
  infected: [E, I])");
    const double mu = 4e-5;
    const double all = mu + 0.001 + 0.002;
    const double s = 2000 / mu * (mu + 0.001) / all;
    const double r0 = 2e-8 * s * 0.2 / (0.2 + mu) / (0.1 + mu);
    CHECK_THAT(disease_free(ran, "S"), WithinRel(s, 1e-11));
    CHECK_THAT(r0_of(ran), WithinRel(r0, 1e-11));
    CHECK_THAT(elasticity_to(ran, "births"), WithinRel(1, 1e-9));
    CHECK_THAT(elasticity_to(ran, "nu"), WithinRel(-0.002 / all, 1e-9));
    CHECK_THAT(
        elasticity_to(ran, "mu"),
        WithinRel(-1 + mu * (1 / (mu + 0.001) - 1 / all - 1 / (0.2 + mu) - 1 / (0.1 + mu)), 1e-9));
    CHECK_THAT(at_equilibrium(ran, "endemic", "S"), WithinRel(s / r0, 1e-10));
    CHECK(std::isnan(at_equilibrium(ran, "endemic", "cases")));
    CHECK(ran.warnings.empty());
}

TEST_CASE("Elasticities follow a total that the initial values define") {
    const Ran ran = analysed(R"(model:
  parameters: {beta: 0.001, gamma: 0.2, N: 1000, b: 0.01, mu: 0.01}
  initial: {S: N - 5, I: 5}
  flows: {S -> I: beta*S*I, I -> S: gamma*I, -> S: b*(S + I), S ->: mu*S, I ->: mu*I}
  infected: [I])");
    CHECK_THAT(elasticity_to(ran, "N"), WithinRel(1, 1e-9));
    CHECK(std::isnan(elasticity_to(ran, "b")));
    CHECK_THAT(all_warnings(ran), Says("no elasticity to b, mu"));
}

TEST_CASE("Hosts and vectors make two generations") {
    const std::string head = R"(model:
  parameters: {a: 0.3, b: 0.5, c: 0.4, m: 10, r: 0.05, g: 0.1}
  initial: {x: 0.01, y: 0}
  infected: [x, y]
)";
    for (const char* body :
         {"  flows: {-> x: m*a*b*y*(1 - x), x ->: r*x, -> y: a*c*x*(1 - y), y ->: g*y}",
          "  equations: {x: m*a*b*y*(1 - x) - r*x, y: a*c*x*(1 - y) - g*y}"}) {
        const Ran ran = analysed(head + body);
        CHECK_THAT(r0_of(ran), WithinRel(6, 1e-12));
        CHECK_THAT(elasticity_to(ran, "m"), WithinRel(0.5, 1e-9));
        CHECK_THAT(at_equilibrium(ran, "endemic", "x"), WithinRel(35 / (36 + 1.2), 1e-11));
    }
}

TEST_CASE("Shedding into a reservoir is no infection, and the reservoir holds no people") {
    const std::string head = R"(model:
  parameters: {bi: 0.1, bw: 0.3, gamma: 0.25, xi: 2}
  initial: {S: 0.9, I: 0.1, R: 0, W: 0.5}
  infected: [I, W]
)";
    for (const char* body :
         {"  flows: {S -> I: S*(bi*I + bw*W), I -> R: gamma*I, -> W: xi*I, W ->: xi*W}",
          "  equations: {S: -S*(bi*I + bw*W), I: I*(bi*S - gamma) + bw*S*W, R: gamma*I, "
          "W: xi*(I - W)}"}) {
        CHECK_THAT(r0_of(analysed(head + body)), WithinRel((0.1 + 0.3) / 0.25, 1e-12));
    }
}

TEST_CASE("A small host population grows to its capacity, not back to zero") {
    const Ran ran = analysed(R"(model:
  initial: {S: 2, I: 1}
  flows: {-> S: 0.5*S*(1 - S/1000), S -> I: 0.001*S*I, I ->: 0.25*I}
  infected: [I])");
    CHECK_THAT(r0_of(ran), WithinRel(4, 1e-11));
    CHECK(ran.tables.at("a.equilibria").at("S").numbers.size() == 3);
}

TEST_CASE("Time is frozen at the start, events are left out, and both are said") {
    const Ran ran = analysed(R"(model:
  parameters: {beta: {times: [0, 20], values: [0.6, 0.2], interpolate: linear}, gamma: 0.2}
  initial: {S: 0.99, I: 0.01, R: 0}
  flows:
    - S -> I: beta*S*max(I, 0)
    - I -> R: gamma*I + min(0.05*I, 0.001)
  events: [{at: 15, set: {gamma: 1}}]
  infected: [I]
time: {from: 10, to: 20})");
    CHECK_THAT(r0_of(ran), WithinRel(0.4 / 0.25, 1e-12));
    CHECK_THAT(elasticity_to(ran, "beta"), WithinRel(1, 1e-9));
    CHECK_THAT(all_warnings(ran), Says("as it stands at t = 10") && Says("events are not applied"));
}

TEST_CASE("Where R0 cannot be given, the warning says what to declare") {
    const std::vector<std::pair<std::string, std::string>> cases{
        {"flows: {S -> I: S*I, I -> R: I}", "`infected: [E, I]`"},
        {"equations: {I: -I/3}, infected: [I]", "under `flows`"},
        {"flows: {S -> I: S*I, I -> R: I, R -> I: R/9}, infected: [I]", "add it to `infected`"},
        {"flows: {S -> I: S*I, I -> S: I, -> I: 0.1}, infected: [I]", "imported"},
        {"flows: {S -> I: S*I, I -> R: I}, infected: [I, R]", "never recover"}};
    for (const auto& each : cases) {
        const Ran ran = analysed("model: {initial: {S: 9, I: 1, R: 0}, " + each.first + "}");
        CHECK(std::isnan(r0_of(ran)));
        CHECK_THAT(all_warnings(ran), Says(each.second));
    }
}

TEST_CASE("A population that dies out is not taken at zero") {
    const Ran ran = analysed(R"(model:
  initial: {S: 9, I: 1}
  flows: {S -> I: 0.1*S*I, I ->: 0.5*I, S ->: 0.01*S}
  infected: [I])");
    CHECK_THAT(r0_of(ran), WithinRel(2, 1e-12));
    CHECK_THAT(all_warnings(ran), Says("not an equilibrium"));
}

TEST_CASE("Any system has its equilibria found, negative ones too") {
    const Ran ran = analysed(R"(model:
  initial: {x: 1, y: 1, z: 1}
  equations: {x: 10*(y - x), y: x*(28 - z) - y, z: x*y - 8/3*z})");
    std::vector<double> x = ran.numbers("a.equilibria", "x");
    std::ranges::sort(x);
    REQUIRE(x.size() == 3);
    CHECK_THAT(x[0], WithinRel(-std::sqrt(72.0), 1e-12));
    CHECK(x[1] == 0);
    CHECK(ran.numbers("a.equilibria", "stable") == std::vector{0.0, 0.0, 0.0});
    CHECK(analysed("model: {initial: {x: 1}, equations: {x: 1}}")
              .numbers("a.equilibria", "x")
              .empty());
}

} // namespace
} // namespace episolve::test
