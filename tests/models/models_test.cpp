// Each bundled model against an exact solution or an invariant.
#include "support/catch.hpp"
#include "support/program.hpp"

#include <cmath>

namespace episolve::test {
namespace {

/// Demands that each expression of the model's names is zero along its default run.
void check_vanish(const std::string& model, const std::vector<std::string>& expressions,
                  const std::string& parameters = "{}") {
    std::string pipeline = "model: " + model + "\nparameters: " + parameters +
                           "\nsteps: [solve: {id: run, options: {rtol: 1e-13}}]\noutputs:\n";
    for (std::size_t i = 0; i < expressions.size(); ++i) {
        pipeline += "  zero" + std::to_string(i) + ": " + expressions[i] + "\n";
    }
    const Ran ran = Scratch().run(pipeline);
    REQUIRE(ran.numbers("run", "t").size() > 10);
    for (std::size_t i = 0; i < expressions.size(); ++i) {
        INFO(model << ": " << expressions[i]);
        for (const double value : ran.numbers("run", "zero" + std::to_string(i))) {
            REQUIRE_THAT(value, WithinAbs(0, 1e-9));
        }
    }
}

double final_value(const Ran& ran, const char* state) { return ran.numbers("run", state).back(); }

Ran run_model(const std::string& model, const std::string& settings) {
    return Scratch().run("model: " + model + "\n" + settings + "\nsteps: [solve: {id: run}]");
}

TEST_CASE("Closed epidemics keep their total and their relation between S and R") {
    check_vanish("sir", {"S + I + R - 45", "log(S/20) + (R - 10)/2"});
    check_vanish("sir-contact", {"S + I + R - 2500", "log(S/2000) + 3*(R - 200)/2500"});
    check_vanish("seir", {"S + E + I + R - 1000", "log(S/999) + 2.5*R/1000"});
    // N' = -delta I and (log S)' = -beta I/N, so S is a power of N.
    check_vanish("seird",
                 {"S + E + I + R + D - 1000", "R - 40*D", "log(S/999) - 100*log(1 - D/1000)"});
}

TEST_CASE("The models with dimensions keep their people, and count those who were infected") {
    check_vanish("age-dose",
                 {"(sum(S + E + I + H + R) + D)/1e5 - 1", "(sum(S) + sum(cases) + 10)/1e5 - 1"});
    check_vanish("measles-terms", {"sum(((S + E + I + R)/N - 1)^2)"});
    check_vanish("metapopulation", {"(sum(S) + sum(cases) + 10)/622000 - 1"});
    // The trips each way balance, if the ill travel as the rest do.
    check_vanish("metapopulation", {"sum((N/size - 1)^2)"}, "{ill_travel: 1}");
}

TEST_CASE("SIS is logistic") {
    check_vanish("sis", {"I - 600/(1 + 599*exp(-0.3*t))", "S + I - 1000"});
}

TEST_CASE("Open populations follow the equation of their total") {
    check_vanish("sir-vital", {"S + I + R - 1000"});
    check_vanish("sir-demography", {"S + I + R - 1 - 9.015*exp(-0.02*t)"});
    check_vanish("sir-saturated", {"S + I + R - 1000 + 723*exp(-0.01*t)"}, "{delta: 0}");
    check_vanish("sir-vaccination", {"S + I + R + V - 1000"});
}

TEST_CASE("Vaccination alone empties S toward its balance with births") {
    check_vanish("sir-vaccination", {"S - 100 - 899*exp(-0.04*t)", "I - exp(-0.21*t)"},
                 "{beta: 0, mu: 0.01, p: 0.6, nu: 0.03}");
}

TEST_CASE("Endemic models settle where their closed forms say") {
    const std::string long_run = "time: {to: 20000, points: 2}";
    const Ran sirs = run_model("sirs", long_run);
    CHECK_THAT(final_value(sirs, "S"), WithinRel(4.0 / 7, 1e-8));
    CHECK_THAT(final_value(sirs, "I"), WithinRel(3.0 / 97, 1e-8));

    // E : I : R = 1/mu : 1/gamma : 1/eta
    const Ran seirs = run_model("seirs", long_run);
    CHECK_THAT(final_value(seirs, "S"), WithinRel(3.0 / 8, 1e-8));
    CHECK_THAT(final_value(seirs, "E"), WithinRel(5.0 / 8 * 12 / 80, 1e-8));
    CHECK_THAT(final_value(seirs, "I"), WithinRel(5.0 / 8 * 8 / 80, 1e-8));

    const Ran vital = run_model("sir-vital", long_run);
    CHECK_THAT(final_value(vital, "S"), WithinRel(350.0, 1e-8));
    CHECK_THAT(final_value(vital, "I"), WithinRel(650.0 / 21, 1e-8));

    // R0 = m a^2 b c/(r g) = 9, and Ih = (R0 - 1)/(R0 + a c/g).
    const Ran malaria = run_model("ross-macdonald", long_run);
    CHECK_THAT(final_value(malaria, "Ih"), WithinRel(8 / 10.5, 1e-8));
    CHECK_THAT(final_value(malaria, "Iv"), WithinRel(8.0 / 15, 1e-8));
}

} // namespace
} // namespace episolve::test
