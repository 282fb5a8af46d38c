#include "analysis/analysed.hpp"

#include <cmath>
#include <string>
#include <vector>

namespace episolve::test {
namespace {

/// Every way of writing the model gives the closed form.
void check_forms(const std::string& head, const std::vector<std::string>& bodies, double r0) {
    for (const std::string& body : bodies) {
        INFO(body);
        const Ran ran = analysed("model:\n  " + head + "\n  " + body);
        INFO(all_warnings(ran));
        CHECK_THAT(r0_of(ran), WithinRel(r0, 1e-10));
    }
}

TEST_CASE("Free virus is not returned to the cells") {
    const std::string head = R"(parameters: {b: 2e-6, d: 2, p: 10, c: 5, burst: 5, low: 0.012}
  initial: {T: 4e5, I: 0, V: 1e6}
  infected: [I, V])";
    check_forms(head,
                {"equations: {T: -b*T*V, I: b*T*V - d*I, V: p*I - c*V}",
                 "equations: {T: -V*T*b, I: -d*I + T*(b*V), V: burst*d*I - c*V}",
                 "equations: {T: -2e-6*T*V, I: 2e-6*T*V - 2*I, V: 10*I - 5*V}",
                 "flows: {T -> I: b*T*V, I -> 5 V: d*I, V ->: c*V}",
                 "flows: {T -> I: b*T*V, I ->: d*I, I -> I + V: p*I, V ->: c*V}"},
                2e-6 * 4e5 * 10 / (2 * 5));
    // In the units of Baccam and others (2006), a cell makes less than one unit of virus.
    check_forms(head,
                {"equations: {T: -b*T*V, I: b*T*V - d*I, V: low*I - c*V}",
                 "equations: {T: -b*T*V, I: b*T*V - 2*I, V: 0.012*I - c*V}"},
                2e-6 * 4e5 * 0.012 / (2 * 5));
}

TEST_CASE("Cells in eclipse are returned, and absorbed virus is lost") {
    const double uptake = 2e-6 * 4e5;
    check_forms(R"(parameters: {b: 2e-6, k: 4, m: 0.5, d: 2, p: 30, c: 5}
  initial: {T: 3.7e5, E: 2e4, I: 1e4, V: 1e6}
  infected: [E, I, V])",
                {"equations: {T: -b*T*V, E: b*T*V - (k + m)*E, I: k*E - d*I, V: p*I - c*V - b*T*V}",
                 "equations: {T: -b*T*V, E: b*T*V - k*E - m*E, I: k*E - d*I, V: p*I - (c + b*T)*V}",
                 "flows: {T + V -> E: b*T*V, E -> I: k*E, E ->: m*E, I ->: d*I, -> V: p*I, "
                 "V ->: c*V}"},
                uptake * 4 / 4.5 * 30 / 2 / (5 + uptake));
}

TEST_CASE("Cholera's bacteria are no people, whether or not the people are conserved") {
    const std::string head =
        R"(parameters: {a: 1, K: 1e6, e: 10, r: 0.2, nb: 0.1, mb: 0.43, n: 1e-4}
  initial: {S: 9990, I: 10, B: 5e4}
  infected: [I, B])";
    // Codeço (2001).
    check_forms(head,
                {"equations: {S: -a*B/(K + B)*S, I: a*B/(K + B)*S - r*I, B: B*(nb - mb) + e*I}",
                 "equations: {S: n*(1e4 - S) - a*S*B/(K + B), I: a*S*B/(K + B) - r*I, "
                 "B: e*I - (mb - nb)*B}",
                 "flows: {S -> I: a*S*B/(K + B), I ->: r*I, -> B: e*I, B ->: (mb - nb)*B}"},
                1e4 * 10 / (1e6 * 0.2 * 0.33));
}

TEST_CASE("Births to the infected are new infections") {
    check_forms(R"(parameters: {beta: 0.3, gamma: 0.1, mu: 0.02, q: 0.4}
  initial: {S: 0.99, I: 0.01, R: 0}
  infected: [I])",
                {"equations: {S: mu - q*mu*I - beta*S*I - mu*S, I: beta*S*I + q*mu*I - (gamma + "
                 "mu)*I, R: gamma*I - mu*R}",
                 "equations: {S: mu*(S + R + (1 - q)*I) - beta*S*I - mu*S, I: beta*S*I + q*mu*I - "
                 "gamma*I - mu*I, R: gamma*I - mu*R}",
                 "flows: {-> S: mu - q*mu*I, -> I: q*mu*I, S -> I: beta*S*I, I -> R: gamma*I, "
                 "S ->: mu*S, I ->: mu*I, R ->: mu*R}"},
                (0.3 + 0.4 * 0.02) / 0.12);
    check_forms(R"(parameters: {beta: 0.3, sigma: 0.25, gamma: 0.1, b: 0.02, p: 0.3, q: 0.4}
  initial: {S: 0.99, E: 0, I: 0.01}
  infected: [E, I])",
                {"equations: {S: b - beta*S*I - p*b*E - q*b*I - b*S, E: beta*S*I + p*b*E + q*b*I "
                 "- (sigma + b)*E, I: sigma*E - (gamma + b)*I}",
                 "equations: {S: b*(1 - p*E - q*I) - beta*S*I - b*S, E: beta*S*I + b*(p*E + q*I) "
                 "- (sigma + b)*E, I: sigma*E - (gamma + b)*I}"},
                0.3 * 0.02 / 0.27 + (0.3 + 0.4 * 0.02) * 0.25 / (0.27 * 0.12));
}

TEST_CASE("Failed treatment is a move, though it leads back to where infections begin") {
    // The treatment model of van den Driessche and Watmough (2002).
    check_forms(R"(parameters: {beta: 3, d: 0.02, nu: 0.1, r1: 0.5, r2: 1, p: 0.3}
  initial: {S: 0.9, E: 0.06, I: 0.04, T: 0}
  let: {N: S + E + I + T}
  infected: [E, I])",
                {"equations: {S: d - d*S - beta*S*I/N, E: beta*S*I/N - (d + nu + r1)*E + p*r2*I, "
                 "I: nu*E - (d + r2)*I, T: r1*E + (1 - p)*r2*I - d*T}"},
                3 * 0.1 / (0.62 * 1.02 - 0.1 * 0.3));
}

TEST_CASE("Branching progression returns everyone, however its rates are written") {
    const double r0 = 1000 * 4e-4 * (0.6 / 0.2 + 0.5 * 0.4 / 0.1);
    check_forms(R"(parameters: {beta: 4e-4, sigma: 0.25, p: 0.6}
  initial: {S: 700, E: 100, I: 100, A: 100}
  infected: [E, I, A])",
                {"equations: {S: -beta*S*(I + A/2), E: beta*S*(I + A/2) - sigma*E, "
                 "I: p*sigma*E - 0.2*I, A: (1 - p)*sigma*E - 0.1*A}",
                 "equations: {S: -beta*S*(I + A/2), E: beta*S*I + beta*S*A/2 - 0.25*E, "
                 "I: 0.15*E - 0.2*I, A: 0.1*E - 0.1*A}"},
                r0);
}

TEST_CASE("Hosts and incubating vectors") {
    check_forms(R"(parameters: {a: 0.3, b: 0.5, c: 0.4, r: 0.05, g: 0.1, k: 0.08, H: 100}
  initial: {S: 99, I: 1, X: 500, Y: 10, Z: 10}
  infected: [I, Y, Z])",
                {"equations: {S: r*I - a*b*Z*S/H, I: a*b*Z*S/H - r*I, X: 100 - X*(g + a*c*I/H), "
                 "Y: a*c*X*I/H - (k + g)*Y, Z: k*Y - g*Z}",
                 "flows: {S -> I: a*b*Z*S/H, I -> S: r*I, -> X: 100, X -> Y: a*c*X*I/H, "
                 "Y -> Z: k*Y, X ->: g*X, Y ->: g*Y, Z ->: g*Z}"},
                std::sqrt(10 * 0.09 * 0.5 * 0.4 * 0.08 / (0.18 * 0.1 * 0.05)));
}

TEST_CASE("Each strain has its own R0") {
    const Ran ran = analysed(R"(model:
  parameters: {b1: 0.6, b2: 0.9, g: 0.2, s: 0.5, mu: 0.05}
  initial: {S: 0.98, I1: 0.01, E2: 0, I2: 0.01}
  equations:
    S: mu - S*(b1*I1 + b2*I2) - mu*S
    I1: b1*S*I1 - (g + mu)*I1
    E2: b2*S*I2 - (s + mu)*E2
    I2: s*E2 - (g + mu)*I2
  infected: [I1, E2, I2])");
    const double second = 0.9 * 0.5 / 0.55 / 0.25;
    CHECK_THAT(looked_up(ran, "a.strains", "strain", "I1", "R0"), WithinRel(2.4, 1e-12));
    CHECK_THAT(looked_up(ran, "a.strains", "strain", "E2, I2", "R0"), WithinRel(second, 1e-12));
    CHECK_THAT(r0_of(ran), WithinRel(second, 1e-12));
    CHECK(std::abs(elasticity_to(ran, "b1")) < 1e-9);
}

TEST_CASE("A guard on an empty group holds without infection too") {
    const std::string head = R"y(groups: [a, b]
  parameters: {C: [[10, 3], [3, 20]]}
  initial: {S: [999, 0], I: [1, 0], R: 0}
  let: {N: S + I + R, force: "0.05*(C @ if(N > 0, I/N, 0))"}
  infected: [I])y";
    check_forms(head,
                {"flows: {S -> I: force*S, I -> R: 0.2*I}",
                 R"y(flows: {S -> I: "0.05*S*(C @ if(N == 0, 0, I/N))", I -> R: 0.2*I})y",
                 R"y(flows: {S -> I: "0.05*S*(C @ (I/max(N, 1e-9)))", I -> R: 0.2*I})y",
                 "equations: {S: -force*S, I: force*S - 0.2*I, R: 0.2*I}"},
                2.5);
}

TEST_CASE("A cap that is idle without infection hides no conserved total") {
    for (const std::string recovery :
         {"min(0.35*I, 20)", "min(0.35*I, S/10)", "if(I < 9, 0.35*I, 3)"}) {
        const Ran ran = analysed(R"(model:
  initial: {S: 900, I: 100, R: 0}
  infected: [I]
  flows: {S -> I: 0.25*S*I/1000, R -> S: 0.01*R, I -> R: ")" +
                                 recovery + "\"}");
        CHECK(at_equilibrium(ran, "disease-free", "stable") == 1);
        CHECK_THAT(at_equilibrium(ran, "disease-free", "leading_real"), WithinRel(-0.01, 1e-12));
    }
}

TEST_CASE("A floor is on the stair that the time and the state give it") {
    const Ran ran = analysed(R"(model:
  initial: {S: 7.4, I: 0.1}
  flows: {S -> I: floor(t)*floor(S)*I, I ->: 2*I}
  infected: [I]
time: {from: 3.5, to: 4})");
    CHECK_THAT(r0_of(ran), WithinRel(3 * 7 / 2.0, 1e-12));
}

TEST_CASE("Stages are shown as totals, and a count need not come to rest") {
    const Ran ran = analysed(R"(model:
  parameters: {beta: 0.6, sigma: 0.25, gamma: 0.2, mu: 0.01}
  initial: {S: 0.9, E: 0.1, I: 0}
  flows:
    - S -> E: {rate: beta*S*I, count: cases}
    - E -> I: {rate: sigma*E, stages: 3}
    - {I ->: gamma*I}
    - {-> S: mu}
    - {S ->: mu*S}
    - {E ->: mu*E}
  infected: [E, I])");
    const double survive = std::pow(0.75 / 0.76, 3);
    const double r0 = 3 * survive;
    CHECK_THAT(r0_of(ran), WithinRel(r0, 1e-12));
    CHECK_THAT(at_equilibrium(ran, "endemic", "E"), WithinRel((1 - 1 / r0) * (1 - survive), 1e-9));
    CHECK(std::isnan(at_equilibrium(ran, "endemic", "cases")));
}

TEST_CASE("Ageing does not decide where the infected came from") {
    const Ran ran = analysed(R"(model:
  groups: {age: [young, old]}
  parameters: {beta: [0, 0.001]}
  initial: {S: [500, 0], E: 0, I: [0, 100]}
  flows: {S -> E: beta*S*sum(I), E -> I: 0.01*E, I ->: I}
  moves: [{states: [I], along: age, rate: 5}]
  infected: [E, I])");
    CHECK(disease_free(ran, "S[old]") == 100);
    CHECK_THAT(r0_of(ran), WithinRel(0.1, 1e-12));
}

TEST_CASE("A ring too long for dense matrices has the R0 and the growth rate of its patches") {
    // Rates that alternate give a ring of any length the R0 of two patches.
    constexpr int patches = 600;
    std::string pairs = "from,to,rate\n";
    std::string betas;
    for (int k = 0; k < patches; ++k) {
        for (const int step : {1, patches - 1}) {
            pairs +=
                std::to_string(k + 1) + "," + std::to_string((k + step) % patches + 1) + ",0.05\n";
        }
        betas += k % 2 == 0 ? "0.6, " : "0.2, ";
    }
    const Scratch scratch;
    scratch.write("ring.csv", pairs);
    const Ran ran = scratch.run(R"(model:
  groups: {patch: 600}
  parameters:
    gamma: 0.2
    M: {file: ring.csv, rows: from, columns: to, values: rate}
    beta: [)" + betas + R"(]
  initial: {S: 0.9, I: 0.1, R: 0}
  flows: {S -> I: beta*S*I, I -> R: gamma*I, R -> S: 0.01*R}
  moves: [{along: patch, rate: M}]
  infected: [I]
steps: [analyze: {id: a}])");
    // With V = [0.3 -0.1; -0.1 0.3], F V^-1 has the trace 3 and the determinant 1.5.
    CHECK_THAT(r0_of(ran), WithinRel((3 + std::sqrt(3.0)) / 2, 1e-10));
    CHECK_THAT(named_value(ran, "a", "growth_rate"), WithinRel(0.1 + std::sqrt(0.05), 1e-10));
    CHECK_THAT(elasticity_to(ran, "beta"), WithinRel(1, 1e-7));
    CHECK_THAT(disease_free(ran, "S[7]"), WithinRel(1, 1e-12));
    CHECK(at_equilibrium(ran, "disease-free", "stable") == 0);
}

} // namespace
} // namespace episolve::test
