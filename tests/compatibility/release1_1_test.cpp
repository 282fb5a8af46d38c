#include "support/catch.hpp"
#include "support/program.hpp"

#include <cmath>

namespace episolve::test {
namespace {

std::filesystem::path kept_folder() { return source_dir() / "tests/compatibility/release1.1"; }

TEST_CASE("Plugins and a pipeline written for release 1.1 keep their meaning") {
    const Ran ran = Scratch().run_file(
        kept_folder() / "pipeline.yaml",
        "--plugin-path " + shell_word(binary_dir() / "tests/compatibility/release1.1"));
    INFO(ran.err);
    REQUIRE(ran.status == 0);
    const double through = 1 - std::exp(-3.6) * (1 + 3.6 + 3.6 * 3.6 / 2);
    CHECK_THAT(ran.numbers("staged", "left[old]").back(), WithinRel(30 * through, 1e-9));
    CHECK_THAT(ran.numbers("staged", "C").back(), WithinRel(1 + 1 + 5.0, 1e-12));
    CHECK_THAT(ran.numbers("chance.summary", "mean").front(), WithinAbs(60 * through, 0.8));
    CHECK_THAT(ran.numbers("delayed", "y").back(), WithinRel(-0.25, 1e-9));
    CHECK_THAT(ran.numbers("fractional", "y").back(), WithinRel(std::exp(1) * std::erfc(1), 1e-8));
    CHECK_THAT(ran.numbers("quotient", "y").back(), WithinRel(3, 1e-12));
    CHECK_THAT(ran.numbers("f", "estimate").front(), WithinRel(0.2, 1e-5));
    CHECK(ran.texts("f.curve", "date").back() == "2020-03-11");
    CHECK_THAT(ran.numbers("w.differences", "mean").front(),
               WithinRel(1000 * (std::exp(-1.6) - std::exp(-0.8)), 1e-5));
    CHECK(ran.texts("a.bifurcations", "kind") == std::vector<std::string>{"transcritical"});
    CHECK_THAT(ran.numbers("a.bifurcations", "value").front(), WithinRel(0.2, 1e-8));
}

TEST_CASE("Results that release 1.1 stored open whole") {
    const Scratch scratch;
    const Outcome written =
        scratch.shell("episolve report " + shell_word(kept_folder() / "results.json") +
                      " --out a --formats html,latex,markdown,csv");
    INFO(written.err);
    REQUIRE(written.status == 0);
    CHECK(read_file(scratch.path() / "a/tables/quotient.rational.csv") ==
          "state,power,numerator,denominator,from,to\ny,0,1,1,0,1\ny,1,0.5,-0.5,0,1\n");
    CHECK_THAT(read_file(scratch.path() / "a/report.html"),
               Says("sample paths") && Says("2020-03-09") && Says("transcritical"));
}

TEST_CASE("A pack that release 1.1 made installs and runs") {
    const Scratch scratch;
    REQUIRE(
        scratch.shell("episolve plugin install " + shell_word(kept_folder() / "kept-pack.episolve"))
            .status == 0);
    const Ran ran = scratch.run("{model: kept-pack, steps: [solve: {id: run}]}");
    CHECK_THAT(ran.numbers("run", "y").back(), WithinRel(2, 1e-12));
}

TEST_CASE("A method built for release 1.0.0 follows a delay") {
    const Ran ran =
        Scratch().run("{model: {initial: {x: 0}, history: {x: sin(t)}, equations: {x: -x(t - "
                      "pi/2)}}, time: {to: 6}, "
                      "steps: [solve: {id: run, method: abi1-method, options: {degree: 20}}]}",
                      "--plugin-path " + shell_word(binary_dir() / "tests/compatibility/kept"));
    CHECK_THAT(ran.numbers("run", "x").back(), WithinAbs(std::sin(6), 1e-8));
}

} // namespace
} // namespace episolve::test
