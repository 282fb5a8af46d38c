#include "support/catch.hpp"
#include "support/program.hpp"

#include <cmath>

namespace episolve::test {
namespace {

TEST_CASE("Plugins written for ABI 1 run on this host") {
    const std::string headers = GENERATE("kept", "current");
    const Ran ran = Scratch().run("{model: abi1-model, steps: [solve: {id: run, method: "
                                  "abi1-method, options: {degree: 12}}]}",
                                  "--plugin-path " +
                                      shell_word(binary_dir() / "tests/compatibility" / headers));
    CHECK(ran.status == 0);
    CHECK_THAT(ran.numbers("run", "x[b]").back(), WithinRel(std::exp(-4) + std::exp(-2), 1e-12));
    CHECK_THAT(ran.numbers("run", "total").back(), WithinRel(2 * (1 + 1 + 4.0), 1e-12));
    CHECK(ran.texts("run.events", "event") == std::vector<std::string>{"refill"});
    CHECK(ran.texts("run.start", "state").front() == "x[a]");
    CHECK(ran.numbers("run.start", "rate").front() == -1);
    CHECK(ran.numbers("run.start", "slope").front() == -1);
    CHECK(ran.numbers("run.start", "varies").front() != 0);
}

TEST_CASE("Methods written on the numerical headers of release 1.0.0 build and run") {
    const std::string method = GENERATE("runge_kutta", "series", "collocation");
    const Ran ran =
        Scratch().run("{model: abi1-model, steps: [solve: {id: run, method: abi1-" + method + "}]}",
                      "--plugin-path " + shell_word(binary_dir() / "tests/compatibility/current"));
    CHECK(ran.status == 0);
    CHECK_THAT(ran.numbers("run", "x[b]").back(), WithinRel(std::exp(-4) + std::exp(-2), 1e-8));
}

/// The infected of the SIS model, from 10 in 1000.
double logistic_infected(double beta, double gamma, double t) {
    const double limit = 1000 * (1 - gamma / beta);
    return limit / (1 + (limit / 10 - 1) * std::exp(-(beta - gamma) * t));
}

TEST_CASE("A pipeline of format 1 keeps its meaning") {
    const Scratch scratch;
    const Ran ran = scratch.run_file(source_dir() / "tests/compatibility/format1.yaml");
    INFO(ran.err);
    REQUIRE(ran.status == 0);
    CHECK(ran.numbers("truth", "t") == std::vector<double>{0, 5, 10, 15, 20});
    CHECK_THAT(ran.numbers("truth", "prevalence").back(),
               WithinRel(logistic_infected(0.5, 0.2, 20) / 1000, 1e-8));
    CHECK_THAT(ran.numbers("errors.convergence", "order").back(), WithinAbs(4, 0.1));
    CHECK_THAT(ran.numbers("halted", "I").back(),
               WithinRel(logistic_infected(0.5, 0.2, 10) * std::exp(-2), 1e-8));
    CHECK_THAT(ran.numbers("scan", "last").at(1), WithinRel(logistic_infected(0.4, 0.2, 20), 1e-8));
    CHECK(ran.texts("threshold", "name").front() == "R0");
    CHECK_THAT(ran.numbers("threshold", "value").front(), WithinRel(2.5, 1e-10));
    CHECK_THAT(ran.numbers("fitted", "estimate").front(), WithinRel(0.6, 1e-6));
    CHECK_THAT(ran.numbers("forecast", "I").back(),
               WithinRel(logistic_infected(0.6, 0.3, 30), 1e-6));
    for (const char* file : {"report.html", "results.json", "tables/truth.csv", "report.md",
                             "report.tex", "figures"}) {
        CHECK(std::filesystem::exists(scratch.path() / "results/format1" / file));
    }
}

} // namespace
} // namespace episolve::test
