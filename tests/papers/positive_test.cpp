// The schemes that stay positive and conservative at any step.
#include "runs.hpp"

using namespace episolve::test;

namespace {

Ran by_both(const std::string& model, const std::string& span, const std::string& step) {
    return Scratch().run("model: " + model + "\ntime: " + span +
                         "\nsteps:\n  - solve: {method: nsfd, options: {step: " + step +
                         "}}\n  - solve: {method: patankar, options: {step: " + step + "}}\n");
}

/// Every state is positive after the start, and their sum with these weights stays at `total`.
void check_keeps(const Ran& ran, const std::map<std::string, double>& weights, double total,
                 double relative = 1e-13) {
    for (const char* run : {"nsfd", "patankar"}) {
        for (std::size_t row = 1; row < ran.numbers(run, "t").size(); ++row) {
            CAPTURE(run, row);
            double sum = 0;
            for (const auto& [state, weight] : weights) {
                CHECK(ran.numbers(run, state)[row] > 0);
                sum += weight * ran.numbers(run, state)[row];
            }
            CHECK_THAT(sum, WithinRel(total, relative));
        }
    }
}

Numbers orders_of(const std::string& model, const std::string& state) {
    const Ran ran = run_pipeline("model: " + model + R"(
time: {to: 10, step: 1}
steps:
  - solve: {method: nsfd, vary: {step: [0.02, 0.01]}}
  - solve: {method: patankar, vary: {step: [0.02, 0.01]}}
  - compare: {id: c})");
    Numbers orders = select(ran, "c.convergence", "order", {{"state", state}});
    std::erase_if(orders, [](double order) { return std::isnan(order); });
    return orders;
}

const std::string binding =
    "{initial: {A: 1, B: 3, C: 0.5}, flows: {A + 2 B -> C: A*B^2, C -> A + 2 B: 0.3*C}}";

} // namespace

TEST_CASE("nsfd is Mickens's scheme for the SIR model, with its denominator function") {
    const Ran ran = run_pipeline(R"(
model:
  parameters: {mu: 0.1}
  initial: {S: 2, I: 1}
  flows: {-> S: 0.5, S -> I: 0.7*S*I, S ->: mu*S, I ->: mu*I}
time: {to: 12, step: 4}
steps: [solve: {id: n, method: nsfd, options: {step: 4, rate: mu}}])");
    const double phi = std::expm1(0.4) / 0.1;
    double S = 2;
    double I = 1;
    for (std::size_t row = 1; row <= 3; ++row) {
        S = (S + 0.5 * phi) / (1 + phi * (0.7 * I + 0.1));
        I = (I + phi * 0.7 * S * I) / (1 + phi * 0.1);
        CHECK_THAT(ran.numbers("n", "S")[row], WithinRel(S, 1e-14));
        CHECK_THAT(ran.numbers("n", "I")[row], WithinRel(I, 1e-14));
        // That denominator makes the total exact.
        CHECK_THAT(ran.numbers("n", "S")[row] + ran.numbers("n", "I")[row],
                   WithinRel(5 - 2 * std::exp(-0.4 * static_cast<double>(row)), 1e-14));
    }
}

TEST_CASE("patankar multiplies a decaying state by 1/(1 + z + z^2/2)") {
    const Ran ran = succeeded(by_both("{initial: {y: 1}, flows: {y ->: 3*y}}", "{to: 2}", "1"));
    CHECK_THAT(ran.numbers("patankar", "y").back(), WithinRel(1 / (8.5 * 8.5), 1e-14));
}

TEST_CASE("The positive schemes keep signs and totals at any step, and between steps") {
    check_keeps(succeeded(by_both("sir", "{to: 200, step: 5}", "20")),
                {{"S", 1}, {"I", 1}, {"R", 1}}, 45);
    for (const char* step : {"0.1", "3", "100"}) {
        const Ran ran = succeeded(by_both(binding, "{to: 300, step: 50}", step));
        check_keeps(ran, {{"A", 1}, {"C", 1}}, 1.5, 1e-12);
        check_keeps(ran, {{"B", 1}, {"C", 2}}, 4, 1e-12);
    }
    const Ran stiff =
        succeeded(by_both("{initial: {A: 1, B: 0}, flows: {A -> B: 3e5*A, B -> A: 1e5*B}}",
                          "{to: 50, step: 10}", "1"));
    check_keeps(stiff, {{"A", 1}, {"B", 1}}, 1, 1e-8);
    CHECK_THAT(stiff.numbers("nsfd", "A").back(), WithinRel(0.25, 1e-8));
}

TEST_CASE("The positive schemes have orders 1 and 2, on every kind of flow") {
    check_close(orders_of("sir", "I"), {1, 2}, 0.03);
    check_close(orders_of(binding, "C"), {1, 2}, 0.1);
    // Stages, a count, and a flow that runs both ways.
    const std::string both_ways = R"(
  initial: {A: 1, B: 2, C: 0}
  flows:
    - A -> B: {rate: 0.5*(A - B) + 0.1*sin(t), count: net}
    - B -> C: {rate: 0.2*B, stages: 3})";
    check_close(orders_of(both_ways, "net"), {1, 2}, 0.05);
    check_close(orders_of(both_ways, "C"), {1, 2}, 0.05);
}

TEST_CASE("An empty state that has an outflow still fills") {
    const Ran ran =
        succeeded(by_both("{initial: {y: 0}, flows: {-> y: 2, y ->: 1}}", "{to: 1}", "0.001"));
    CHECK_THAT(ran.numbers("nsfd", "y").back(), WithinRel(1.0, 1e-2));
    CHECK_THAT(ran.numbers("patankar", "y").back(), WithinRel(1.0, 1e-3));
}

TEST_CASE("The positive schemes say what they cannot solve") {
    const Ran equations = by_both("{initial: {y: 1}, equations: {y: -y}}", "{to: 1}", "0.1");
    CHECK(equations.status == 2);
    CHECK_THAT(equations.err, Says("nsfd") && Says("has 'equations'") && Says("'flows'"));
    CHECK_THAT(run_text(by_both("{initial: {y: -1}, flows: {y ->: y}}", "{to: 1}", "0.1"), "nsfd",
                        "message"),
               Says("y is negative"));
    const Ran doubling =
        by_both("{initial: {A: 1, B: 1}, flows: {A -> 2 B: A, B -> 2 A: B}}", "{to: 4}", "2");
    CHECK_THAT(run_text(doubling, "patankar", "message"), Says("shorter `step`"));
}
