// The report step and command, as users meet them.
#include "support/catch.hpp"
#include "support/program.hpp"

#include <cmath>

using namespace episolve::test;

namespace {

/// I = 2 exp(-k t), which Euler's method turns into 2 (1 - k step)^(t / step).
const std::string decay_pipeline = R"(
model: {parameters: {k: 1}, initial: {I: 2}, equations: {I: -k*I}}
time: {to: 1, step: 0.5}
steps:
  - solve: {id: truth}
  - solve: {id: coarse, method: euler, vary: {step: [0.5, 0.25]}}
  - compare: {id: errors, reference: truth}
  - report: )";

} // namespace

TEST_CASE("the report command repeats what the step wrote") {
    const Scratch scratch;
    REQUIRE(scratch
                .run(decay_pipeline + "{formats: [html, json, csv, markdown, latex, svg], "
                                      "plots: [{table: coarse, log: y}]}",
                     "--out a")
                .status == 0);
    const Outcome again = scratch.shell("episolve report a/results.json --out b --formats "
                                        "html,json,csv,markdown,latex,svg && diff -r a b");
    CHECK(again.status == 0);
    for (const char* name : {"plot-1", "errors.I", "errors.errors", "errors.by-step", "errors.cost",
                             "truth.trajectory"}) {
        CHECK_THAT(read_file(scratch.path() / "b/figures" / (std::string(name) + ".svg")),
                   Says("<path"));
    }
}

TEST_CASE("tables on request set runs side by side") {
    const Scratch scratch;
    const Ran ran = scratch.run(decay_pipeline + R"(
      side_by_side:
        - {id: values, table: [truth, coarse], columns: I}
        - {id: mixed, table: [truth, truth.residuals], columns: I}
        - {id: last, table: coarse, where: {t: 1}, down: step, columns: I}
        - {id: worst, table: errors, where: {method: euler}, down: step, across: method, columns: max_abs})");
    CHECK(ran.status == 0);
    CHECK(ran.numbers("report.values", "coarse[step=0.5]") == std::vector{2.0, 1.0, 0.5});
    CHECK(ran.numbers("report.mixed", "truth.residuals")[1] < 1e-8);
    CHECK(ran.numbers("report.last", "step") == std::vector{0.5, 0.25});
    CHECK_THAT(ran.numbers("report.last", "I")[1], WithinRel(2 * std::pow(0.75, 4), 1e-14));
    CHECK_THAT(ran.numbers("report.worst", "euler")[0], WithinRel(2 * std::exp(-1) - 0.5, 1e-8));
}

TEST_CASE("scenarios are not ranked as if they were methods") {
    const Scratch scratch;
    const Ran ran = scratch.run(R"(
model: {parameters: {k: 1}, initial: {I: 2}, equations: {I: -k*I}}
time: {to: 1}
steps:
  - solve: {id: slow}
  - solve: {id: quick, parameters: {k: 7.25}}
  - report: {formats: markdown})",
                                "--out a");
    REQUIRE(ran.status == 0);
    CHECK_THAT(read_file(scratch.path() / "a/report.md"),
               Says("**Solved:** 2 runs") && !Says("Fastest") &&
                   Says("Values that differ between runs") && Says("7.25"));
}

TEST_CASE("a fitted model is shown with its estimates") {
    const Scratch scratch;
    scratch.write("halving.csv", "t,seen\n1,4\n2,2\n3,1\n");
    const Ran ran = scratch.run(R"(
model: {parameters: {k: 1.5}, initial: {I: 8}, equations: {I: -k*I}}
time: {to: 3}
steps:
  - fit: {id: decay, data: {file: halving.csv}, observe: {seen: I}, estimate: [k]}
  - solve: {use: decay}
  - report: {formats: markdown})",
                                "--out a");
    REQUIRE(ran.status == 0);
    CHECK_THAT(read_file(scratch.path() / "a/report.md"),
               Says("k = 0.693147") && Says("itself has k = 1.5"));
}

TEST_CASE("the provenance names a method that only estimated an error") {
    const Scratch scratch;
    scratch.run(
        "model: sir\nsteps: [solve: {method: hermite, time: {to: 1}}, report: {formats: markdown}]",
        "--out a");
    CHECK_THAT(read_file(scratch.path() / "a/report.md"),
               Says("hermite 1.0.0") && Says("taylor 1.0.0"));
}

TEST_CASE("tables and digits can be chosen") {
    const Scratch scratch;
    const Ran ran = scratch.run(
        decay_pipeline + "{formats: markdown, digits: 9, tables: [truth, errors.absent]}",
        "--out a");
    CHECK_THAT(read_file(scratch.path() / "a/report.md"),
               Says("| 1.0 | 0.735758882 |") && !Says("max\\_abs"));
    CHECK(ran.warnings.back() == "report: no table matches 'errors.absent'");
}

TEST_CASE("the author's words, names and labels reach the reader, and not the data") {
    const Scratch scratch;
    const Ran ran = scratch.run(decay_pipeline + R"(
      formats: [markdown, svg]
      text: "Decay at the rate $k$.\n\nA *second* paragraph."
      names: {coarse: Euler, truth: Taylor}
      digits: {"Euler*": 2}
      plots: [{table: [truth.residuals, coarse.residuals], y: I, x_label: days}]
      side_by_side: [{id: both, table: [truth, coarse], columns: I}])",
                                "--out a");
    REQUIRE(ran.status == 0);
    CHECK(ran.numbers("report.both", "coarse[step=0.25]")[1] == 1.125);
    CHECK_THAT(read_file(scratch.path() / "a/report.md"),
               Says("Decay at the rate $k$.\n\nA \\*second\\* paragraph.") &&
                   Says("| Taylor | Euler, step = 0.5 |") && Says("| 1.21306 | 1.0 | 1.1 |"));
    CHECK_THAT(read_file(scratch.path() / "a/figures/plot-1.svg"),
               Says(">residual of I<") && Says(">days<") && Says(">Euler, step = 0.25<"));
}

TEST_CASE("a method's own tables are printed") {
    const Scratch scratch;
    scratch.run(
        "model: sir\ntime: {to: 1}\nsteps: [solve: {method: hermite, vary: {degree: [2, 3]}}, "
        "report: {formats: markdown}]",
        "--out a");
    CHECK_THAT(read_file(scratch.path() / "a/report.md"),
               Says("own basis") && Says("| degree = 3 |"));
}

TEST_CASE("a mistaken report is refused before anything runs") {
    const auto [step, cause] = GENERATE(
        table<std::string, std::string>({{"{formats: [htlm]}", "did you mean 'html'"},
                                         {"{formats: []}", "at least one"},
                                         {"{digits: 40}", "17"},
                                         {"{names: {corse: Euler}}", "did you mean 'coarse'"},
                                         {"{tables: [erors]}", "did you mean 'errors'"},
                                         {"{plots: [{y: I}]}", "which 'table'"},
                                         {"{plots: [{table: coarse, y: i}]}", "did you mean 'I'"},
                                         {"{plots: [{table: truth, log: z}]}", "both"}}));
    const Scratch scratch;
    scratch.write("p.yaml", decay_pipeline + step);
    const Outcome outcome = scratch.shell("episolve validate p.yaml");
    CHECK(outcome.status == 2);
    CHECK_THAT(outcome.err, Says("p.yaml:8:") && Says(cause));
}

TEST_CASE("a view that cannot be made fails, and the rest is still reported") {
    const auto [step, cause] = GENERATE(table<std::string, std::string>(
        {{"{plots: [{table: errors, x: step, y: max_ab}]}", "did you mean 'max_abs'"},
         {"{plots: [{table: truth, where: {t: 7}}]}", "no row meets"},
         {"{side_by_side: [{table: errors, down: state}]}", "several rows have state = I"}}));
    const Scratch scratch;
    const Ran ran = scratch.run(decay_pipeline + step, "--out a");
    CHECK(ran.status == 1);
    CHECK_THAT(ran.err, Says(cause));
    CHECK_THAT(read_file(scratch.path() / "a/report.html"), Says("Most accurate"));
}

TEST_CASE("results that version 1.0 stored still open") {
    const Scratch scratch;
    const std::string kept =
        shell_word((source_dir() / "tests/report/data/results-format-1.json").string());
    REQUIRE(scratch.shell("episolve report " + kept + " --out a --formats markdown,csv").status ==
            0);
    CHECK(read_file(scratch.path() / "a/tables/coarse[step=0.5].csv") ==
          "t,I\n0,2\n0.5,1\n1,0.5\n");
    CHECK_THAT(read_file(scratch.path() / "a/report.md"),
               Says("**Most accurate:** coarse, step = 0.25") && Says("figures/plot-1.svg") &&
                   Says(R"(\frac{\mathrm{d}I}{\mathrm{d}t})"));
}

TEST_CASE("given an origin, tables of times have dates, unless the model has that name") {
    const Scratch scratch;
    const auto run = [&](const std::string& name) {
        return scratch.run("model: {parameters: {" + name +
                               ": 1}, initial: {I: 2}, equations: {I: -I}}" + R"(
time: {origin: 2020-02-28, to: 4, step: 1}
steps:
  - solve: {id: truth}
  - solve: {id: coarse, method: euler, options: {step: 0.5}}
  - compare: {id: errors, reference: truth}
  - report: {formats: svg, plots: [{table: truth}], side_by_side: [{id: both, table: [truth, coarse]}]})",
                           "--out a");
    };
    const Ran dated = run("k");
    for (const char* table : {"truth", "truth.residuals", "errors.errors", "report.both"}) {
        CHECK(dated.texts(table, "date").at(2) == "2020-03-01");
    }
    CHECK_THAT(read_file(scratch.path() / "a/figures/plot-1.svg"), Says(">29 Feb<"));
    const Ran named = run("date");
    CHECK_FALSE(named.tables.at("truth").contains("date"));
    CHECK_FALSE(named.tables.at("report.both").contains("date"));
}
