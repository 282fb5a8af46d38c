// Files as people save them, and what is said of their mistakes.
#include "pipeline/pipelines.hpp"

#include <cmath>

namespace episolve::test {
namespace {

std::string repeated(const std::string& text, std::size_t count) {
    std::string all;
    for (std::size_t i = 0; i < count; ++i) {
        all += text;
    }
    return all;
}

std::string counted_list(std::size_t count) {
    std::string list;
    for (std::size_t i = 1; i <= count; ++i) {
        list += (i == 1 ? "[" : ", ") + std::to_string(i);
    }
    return list + "]";
}

std::string as_utf16(const std::u16string& text, bool big_endian) {
    std::string bytes;
    for (const char16_t unit : u"\uFEFF" + text) {
        bytes += static_cast<char>(big_endian ? unit >> 8U : unit & 0xFFU);
        bytes += static_cast<char>(big_endian ? unit & 0xFFU : unit >> 8U);
    }
    return bytes;
}

} // namespace

TEST_CASE("an error gives its file, line and column, shows the line, and suggests a name") {
    CHECK(refusal_of("model: sir\nsteps:\n  - solve: {metod: rk4}\n") ==
          "p.yaml:3:13: error: unknown key 'metod'; did you mean 'method'?\n"
          "    - solve: {metod: rk4}\n"
          "              ^\n");
}

TEST_CASE("a misspelt name is refused with the nearest") {
    struct Case {
        std::string lines, place, nearest;
    };
    const std::string sir = "model: sir\n";
    for (const Case& c : std::vector<Case>{
             {"model: sri\n" + one_solve, "1:8", "sir"},
             {sir + "paramters: {}\n" + one_solve, "2:1", "parameters"},
             {sir + "parameters: {bta: 1}\n" + one_solve, "2:14", "beta"},
             {sir + "time: {stpe: 1}\n" + one_solve, "2:8", "step"},
             {sir + "outputs: {x: 2*gama}\n" + one_solve, "2:16", "gamma"},
             {sir + "outputs: {β: '2*gama'}\n" + one_solve, "2:17", "gamma"},
             {sir + "steps: [slove]\n", "2:9", "solve"},
             {sir + "steps: [solve: {method: eular}]\n", "2:25", "euler"},
             {sir + "steps: [solve: {options: {rtl: 1}}]\n", "2:27", "rtol"},
             {sir + "steps: [solve: {vary: {bet: [1]}}]\n", "2:24", "beta"},
             {sir + "steps: [solve, compare: {runs: [tylor]}]\n", "2:33", "taylor"},
             {sir + "steps: [solve, compare: {expect: {maxabs: 1}}]\n", "2:35", "max_abs"}}) {
        CHECK_THAT(refusal_of(c.lines), Says("p.yaml:" + c.place + ": error: ") &&
                                            Says("did you mean '" + c.nearest + "'?"));
    }
}

TEST_CASE("a slip gets its cause and its cure") {
    for (const auto& slip : std::vector<std::pair<std::string, std::string>>{
             {"parameters:\n\tbeta: 1\n", "3:1: error: a tab indents this line"},
             {"parameters:\n  beta: 1\n\tgamma: 1\n", "4:1: error: a tab indents this line"},
             {"parameters: {beta: 0,5}\n", "write a decimal point (0.5)"},
             {"parameters:\n  beta: 0,5\n", "write 0.5"},
             {"time: {at: [0,25, 0,5]}\n", "write a decimal point (0.25)"},
             {"time: {at: [1,000]}\n", "no thousands separator"},
             {"outputs: {x: 2S}\n", "2*S"},
             {"outputs: {x: beta S I}\n", "beta*S"},
             {"outputs: {x: min(S, I)}\n", "stops at 'min(S'; put quotes round"},
             {"parameters: {beta:0.5}\n", "write 'beta: 0.5'"},
             {"parameters:\n  beta:0.5\n  gamma: 1\n", "3:7: error: put a space after the colon"},
             {"parameters:\n  beta:\n", "3:3: error: the value is missing"},
             {"parameters: {I: 1}\n", "under 'initial'"},
             {"initial: {I[a]: 1}\n", "quote a name"},
             {"title: SIR: a study\n", "quote a value that holds ': '"},
             {"title: \"open\n", "2:8: error: this quote is never closed"},
             {"title: a\x04\n", "control character"},
             {"title: !secret x\n", "tag"},
             {"model: seirs\n", "2:1: error: duplicate key 'model'; it is first given on line 1"},
             {"---\n", "one document"},
             {"title: &a [*a]\n", "refers to a value that holds it"},
             {"format: 2\n", "2:9: error"},
             {"time: {to: 0}\n", "must end after it starts"},
             {"time: {to: 1, step: 0.1, points: 3}\n", "only one of"},
             {"time: {to: 1, at: [2]}\n", "outside the span"},
             {"events: [{at: 2020-03-01, stop: true}]\n", "origin"},
             {"time: {origin: 2020-03-01, to: 5/3/20}\n", "2:32: error"},
             {"events: [{set: {beta: 1}}]\n", "either 'at'"},
             {"parameters: {beta: {times: [0, 0.5], values: [1, 1]}}\n", "2:20: error"}}) {
        CHECK_THAT(refusal_of("model: sir\n" + slip.first + one_solve), Says(slip.second));
    }
    CHECK_THAT(refusal_of("model: sir\nsteps: [solve: {method: rk4, step: 1}]"),
               Says("options: {step: ...}"));
    CHECK_THAT(refusal_of("model: sir\nsteps: [solve: {options: {rtol: -1}}]"),
               Says("2:33: error") && Says("'rtol'"));
    CHECK_THAT(refusal_of("model: sir\nsteps:\n  - solve:\n    id: a\n"), Says("indent 'id'"));
    CHECK_THAT(refusal_of("model: ./x.so\n" + one_solve), Says("cannot load a library"));
    CHECK_THAT(refusal_of("```yaml\nmodel: sir\n```\n"), Says("backticks"));
    CHECK_THAT(refusal_of(""), Says("empty"));
    CHECK_THAT(refusal_of("{a: 1},"), Says("stray text"));
}

TEST_CASE("a fault in the last step stops the first from running") {
    const Scratch scratch;
    const Ran ran = scratch.run("model: sir\nsteps: [solve, report, solve: {method: none}]");
    CHECK(ran.status == 2);
    CHECK(ran.out.empty());
    CHECK_FALSE(std::filesystem::exists(scratch.path() / "results"));
}

TEST_CASE("a pipeline and its model read the same however they were saved") {
    const std::string pipeline = "model: m.yaml\ntime: {to: 2}\n" + one_solve;
    const std::string model = "initial: {I: 100}\nequations: {I: -2*I/4}\n";
    const std::u16string wide = u"initial: {I: 100}\r\nequations: {I: −2×I/4}\r\n";
    const std::u16string wide_pipeline(pipeline.begin(), pipeline.end());
    for (const auto& files : std::vector<std::pair<std::string, std::string>>{
             {"\xEF\xBB\xBF" + pipeline, "\xEF\xBB\xBF" + model},
             {as_utf16(wide_pipeline, false), as_utf16(wide, false)},
             {as_utf16(wide_pipeline, true), as_utf16(wide, true)},
             {"title: Caf\xE9\r\n" + pipeline, "initial:\xA0{I: 100}\nequations: {I: \x96"
                                               "2\xD7I/4}"},
             {"model:\u00A0m.yaml\ntime: {to: 20e−1}\nsteps:\n\u00A0 – solve: {id: a}\n",
              "initial: {I: 100}\nflows:\n  − I →: 0.5·I\n"},
             {"model: m.yaml\nsteps:\n  - solve: &b {id: b, time: {to: 2}}\n"
              "  - solve: {<<: *b, id: a}\n",
              "initial: {<<: [{I: 100}, {I: 1}]}\nlet: {x: &rate I/2}\nflows: {I ->: *rate}\n"}}) {
        const Scratch scratch;
        scratch.write("m.yaml", files.second);
        CHECK_THAT(scratch.run(files.first).numbers("a", "I").back(),
                   WithinRel(100 * std::exp(-1.0), 1e-9));
    }
}

TEST_CASE("a merged map keeps the order of its states") {
    const Scratch scratch;
    scratch.write("m.yaml",
                  "initial: {<<: {S: 1, I: 2}, S: 3, R: 4}\nflows: [S -> I: 0, I -> R: 0]");
    CHECK(scratch.shell("episolve solve m.yaml --to 1 --step 1").out ==
          "t,S,I,R\n0,3,2,4\n1,3,2,4\n");
}

TEST_CASE("past each limit a pipeline is refused, and the limit is named") {
    std::string aliases = "a0: &a0 [x]\n";
    for (int i = 1; i < 12; ++i) {
        const std::string name = "a" + std::to_string(i);
        aliases += name + ": &";
        aliases += name + " [" + repeated("*a" + std::to_string(i - 1) + ", ", 9) + "]\n";
    }
    const std::string sir = "model: sir\n";
    const std::string list = counted_list(101);
    for (const auto& excess : std::vector<std::pair<std::string, std::string>>{
             {repeated("#", 5 << 20), "limit of 4 MiB"},
             {"a: " + repeated("[", 100'000), "nesting: 65, and the limit is 64"},
             {"a: &a " + repeated("[", 40) + repeated("]", 40) + "\nb: " + repeated("[", 40) +
                  "*a" + repeated("]", 40),
              "the limit is 64"},
             {"a: [" + repeated("1,", 600'000) + "]", "the limit is 500000"},
             {aliases, "aliases expanded"},
             {"a: &a " + repeated("x", 100'000) + "\nb: [" + repeated("*a, ", 400) + "]",
              "the limit is 33554432"},
             {sir + "outputs:\n  x: " + repeated("(", 300) + "1" + repeated(")", 300) + "\n" +
                  one_solve,
              "200"},
             {"model: {initial: {x: 1}, groups: {a: 101, b: 9901}}\n" + one_solve,
              "states: 1000001, and the limit is 1000000"},
             {"model: {initial: {x: 1}, groups: 1000001}\n" + one_solve, "1000000"},
             {sir + "steps: [solve: {method: dtm, options: {degree: 1e6}}]", "from 1 to"},
             {sir + "time: {to: 1e9, step: 1e-9}\n" + one_solve, "the limit is 5000000"},
             {sir + "time: {points: 1e300}\n" + one_solve, "the limit is 5000000"},
             {sir + "time: {points: 1e5}\nsteps: [solve: {vary: {beta: " + list + "}}]",
              "the limit is 50000000"},
             {sir + "time: {points: 1e6}\nsteps: [solve, solve: {id: b}" +
                  ", compare: {id: c}, compare: {id: d}, compare: {id: e}, compare: {id: f}]",
              "the limit is 50000000"},
             {sir + "steps: [solve: {vary: {beta: " + list + ", gamma: " + list + "}}]",
              "runs: 10201, and the limit is 10000"},
             {sir + "steps: [" + repeated("report, ", 1001) + "]", "the limit is 1000"},
             {sir + "steps: [solve: {id: " + repeated("x", 101) + "}]", "the limit is 100"}}) {
        CHECK_THAT(refusal_of(excess.first), Says(excess.second));
    }
}

TEST_CASE("an id that could leave the output folder, or take another's table, is refused") {
    for (const std::string id :
         {"../x", "/tmp/x", "a/b", "a\\b", "..", "", "runs", "a", "a.peaks"}) {
        CHECK_THAT(refusal_of("model: sir\n" + one_solve + "  - solve: {id: '" + id + "'}\n"),
                   Says("p.yaml:4:17: error"));
    }
}

TEST_CASE("no name or varied value writes outside the output folder") {
    const Scratch scratch;
    const Ran ran = scratch.run(R"(
title: ../../title
model:
  name: ../../name
  groups: [a]
  parameters: {k: 1}
  initial: {x: 1}
  equations: {x: -k*x}
time: {to: 1}
steps:
  - solve: {id: "a..b", vary: {k: [1/2, 1./2./1.]}}
  - compare
  - report: {formats: [html, json, csv, markdown, latex, svg]}
)",
                                "--out one/two/out");
    INFO(ran.err);
    REQUIRE(ran.status == 0);
    CHECK(scratch.shell("find . -type f -not -path './one/two/out/*' -not -path './.*'").out ==
          "./pipeline.yaml\n");
    CHECK(scratch.shell("find one/two/out -mindepth 3").out.empty());
    CHECK(scratch.shell("grep -l '^t,x' one/two/out/tables/a* | grep -vc residuals").out == "2\n");
}

} // namespace episolve::test
