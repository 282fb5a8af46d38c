#include "analysis/analysed.hpp"

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

namespace episolve::test {
namespace {

std::string formula_for(const Ran& ran, const std::string& name) {
    const std::vector<std::string>& names = ran.texts("a.formulas", "name");
    const auto row = std::ranges::find(names, name);
    REQUIRE(row != names.end());
    return ran.texts("a.formulas", "formula")[static_cast<std::size_t>(row - names.begin())];
}

Ran with_formulas(const std::string& model) {
    return analysed("model:\n  " + model, "formulas: true");
}

/// The formula's value for other parameters than those with which it was found.
double formula_value(const std::string& formula, const std::string& parameters) {
    return Scratch()
        .run("model: {parameters: {" + parameters + "}, initial: {x: 0}, equations: {x: 0}, " +
             "outputs: {value: \"" + formula + "\"}}\ntime: {to: 1}\nsteps: [solve: {id: s}]")
        .numbers("s", "value")
        .front();
}

TEST_CASE("Formulas are the textbook's, in factors") {
    const Ran seir = with_formulas(
        R"(parameters: {beta: 0.5, sigma: 0.2, gamma: 0.1, p: 0.3, mu: 0.01, births: 10}
  initial: {S: 100, E: 0, I: 1, R: 0}
  let: {N: S + E + I + R}
  equations:
    S: (1 - p)*births - beta*S*I/N - mu*S
    E: beta*S*I/N - (sigma + mu)*E
    I: sigma*E - (gamma + mu)*I
    R: p*births + gamma*I - mu*R
  infected: [E, I])");
    CHECK(formula_for(seir, "R0") == "beta*sigma*(1 - p)/((sigma + mu)*(gamma + mu))");
    CHECK(formula_for(seir, "S") == "births*(1 - p)/mu");
    CHECK(formula_for(seir, "E") == "0");

    const Ran closed = with_formulas(R"(parameters: {beta: 0.001, gamma: 0.2, N: 1000}
  initial: {S: N - 5, I: 5, R: 0}
  flows: {S -> I: beta*S*I, I -> R: gamma*I, R -> S: R/100}
  infected: [I])");
    CHECK(formula_for(closed, "R0") == "beta*N/gamma");

    const Ran logistic = with_formulas(R"(parameters: {r: 0.5, K: 1000, beta: 0.001, d: 0.1, tau: 2}
  initial: {S: 2, I: 1}
  flows: {-> S: r*S*(1 - S/K), S -> I: beta*exp(-d*tau)*S*I, I ->: d*I}
  infected: [I])");
    CHECK(formula_for(logistic, "R0") == "K*beta*exp(-d*tau)/d");
}

TEST_CASE("Routes of infection get a term each, where that is shorter") {
    const Ran ran = with_formulas(
        R"(parameters: {beta: 1, eta: 0.5, sigma: 0.2, p: 0.6, a: 0.1, g: 0.2, mu: 0.01}
  initial: {S: 1, E: 0, I: 0, A: 0}
  equations:
    S: mu - beta*S*(I + eta*A) - mu*S
    E: beta*S*(I + eta*A) - (sigma + mu)*E
    I: p*sigma*E - (g + mu)*I
    A: (1 - p)*sigma*E - (a + mu)*A
  infected: [E, I, A])");
    CHECK(formula_for(ran, "R0") == "beta*sigma*(p/(g + mu) + eta*(1 - p)/(a + mu))/(sigma + mu)");
}

TEST_CASE("Blocks of two have formulas with a root") {
    const Ran vectors = with_formulas(R"(parameters: {a: 0.3, b: 0.5, m: 10, r: 0.05, g: 0.1}
  initial: {x: 0.01, y: 0}
  equations: {x: m*a*b*y*(1 - x) - r*x, y: a*x*(1 - y) - g*y}
  infected: [x, y])");
    CHECK(formula_for(vectors, "R0") == "sqrt(a^2*b*m/(r*g))");

    const Ran groups = with_formulas(R"(parameters: {a: 1, b: 2, c: 3, d: 5, g: 2}
  initial: {S: 1, I: 0, T: 1, J: 0}
  flows: {S -> I: S*(a*I + b*J), T -> J: T*(c*I + d*J), I ->: g*I, J ->: g*J}
  infected: [I, J])");
    CHECK_THAT(formula_value(formula_for(groups, "R0"), "a: 10, b: 4, c: 1, d: 5, g: 4"),
               WithinRel((15 + std::sqrt(41.0)) / 8, 1e-12));
}

TEST_CASE("A disease-free state may be the root of a quadratic") {
    // Perelson and Nelson (1999).
    const Ran ran = with_formulas(
        R"(parameters: {s: 10, r: 0.03, K: 1500, d: 0.02, k: 2e-5, n: 900, e: 0.3, c: 2.4}
  initial: {T: 1000, I: 0, V: 1}
  equations: {T: s + r*T*(1 - T/K) - d*T - k*V*T, I: k*V*T - e*I, V: n*e*I - c*V}
  infected: [I, V])");
    // T^2 - 2 T - 3 = 0.
    CHECK_THAT(formula_value(formula_for(ran, "R0"), "s: 3, r: 4, K: 4, d: 2, k: 5, n: 7, c: 2"),
               WithinRel(3 * 5 * 7 / 2.0, 1e-12));
}

TEST_CASE("Strains have a formula each") {
    const Ran ran = with_formulas(R"(parameters: {b1: 0.6, b2: 0.9, g: 0.2}
  initial: {S: 0.5, I1: 0.25, I2: 0.25}
  flows: {S -> I1: b1*S*I1, S -> I2: b2*S*I2, I1 -> S: g*I1, I2 -> S: g*I2}
  infected: [I1, I2])");
    CHECK(formula_for(ran, "R0") == "max(b1/g, b2/g)");
    CHECK(formula_for(ran, "R0[I2]") == "b2/g");
}

TEST_CASE("Three groups get F and V, unless they share one force of infection") {
    const std::string head = R"(groups: [a, b, c]
  parameters: {q: 0.1, gamma: 0.2, C: [[3, 1, 1], [1, 2, 1], [2, 1, 4]]}
  initial: {S: [1, 2, 3], I: 0}
  infected: [I]
  flows: {I ->: gamma*I, S -> I: )";
    const Ran matrix = with_formulas(head + "q*S*(C @ I)}");
    CHECK(formula_for(matrix, "F[I[b],I[c]]") == "2*q*C[b,c]");
    CHECK(formula_for(matrix, "V[I[a],I[a]]") == "gamma");
    CHECK(formula_for(with_formulas(head + "q*S*sum(I)}"), "R0") == "6*q/gamma");
}

TEST_CASE("A state with no formula stands for itself, and the run says so") {
    const Ran ran = with_formulas(R"(parameters: {b: 5, beta: 2, g: 1}
  initial: {S: 1, I: 0.1}
  flows: {-> S: b*exp(-S), S ->: S, S -> I: beta*S*I, I ->: g*I}
  infected: [I])");
    CHECK_THAT(all_warnings(ran), Says("no short formula was found for S"));
    CHECK(formula_for(ran, "R0") == "beta*S/g");
}

} // namespace
} // namespace episolve::test
