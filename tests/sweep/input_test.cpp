#include "support/catch.hpp"
#include "support/program.hpp"

#include <cmath>

using namespace episolve::test;

TEST_CASE("members come from a file, in its order") {
    const Scratch scratch;
    scratch.write("members.csv", "label;K;x\nfirst;0,5;2\nsecond;1,5;3\n");
    const Ran ran = scratch.run(R"yaml(
model: {parameters: {k: 1}, initial: {x: 1}, equations: {x: -k*x}}
time: {to: 1}
steps:
  - sweep: {file: members.csv, columns: [K, x], measure: {end: final(x)}}
)yaml");
    CHECK(ran.numbers("sweep", "k") == std::vector{0.5, 1.5});
    CHECK_THAT(ran.numbers("sweep", "end")[1], WithinRel(3 * std::exp(-1.5), 1e-9));
}

TEST_CASE("a closing row of totals is no member, and is not dropped in silence") {
    const Scratch scratch;
    scratch.write("members.csv", "label,beta\nlow,0.25\nhigh,0.5\nTotal,0.75\n");
    const Ran ran =
        scratch.run("model: seirs\nsteps: [sweep: {file: members.csv, columns: [beta]}]");
    CHECK(ran.numbers("sweep", "beta") == std::vector{0.25, 0.5});
    CHECK_THAT(ran.err, Says("line 4 is a total"));
}

TEST_CASE("a faulty sweep is refused with its place and cause") {
    const std::vector<std::pair<std::string, std::string>> faults{
        {"over: {betta: [1]}", "did you mean 'beta'"},
        {"measure: peak(I)", "needs 'over'"},
        {"over: {beta: []}", "at least one value"},
        {"over: {beta: {uniform: [0, 1]}}", "add 'samples'"},
        {"samples: 9, over: {beta: {from: 0, to: 1, points: 3}}", "give a distribution"},
        {"samples: 9, over: {beta: {unifrom: [0, 1]}}", "did you mean 'uniform'"},
        {"samples: 9, over: {beta: {uniform: [1, 0]}}", "low < high"},
        {"samples: 1e12, over: {beta: [1]}", "limit"},
        {"over: {beta: {from: 0, to: 1}}", "'points' and 'step'"},
        {"over: {beta: {from: 0, to: 1, step: -1}}", "must lead"},
        {"over: {beta: {from: 0, to: 1, points: 3, log: true}}", "positive"},
        {"over: {beta: {from: 0, to: 1, points: 1e8}}", "members: false"},
        {"over: {beta: [1]}, sensitivity: true", "needs 'samples'"},
        {"over: {beta: [1]}, measure: paek(I)", "did you mean 'peak'"},
        {"over: {beta: [1]}, measure: peak(J)", "'J'"},
        {"over: {beta: [1]}, measure: 'at(I, 900)'", "outside the run"},
        {"over: {beta: [1]}, measure: {beta: peak(I)}", "already has a column"},
        {"over: {beta: [1]}, bands: I, time: {step: 0.001}", "points in bands"},
        {"over: {beta: [1]}, file: gap.csv", "cannot go with 'file'"},
        {"over: {beta: [1]}, measure: E + I", "changes with time"},
        {"over: {beta: [1]}, measure: peak(increase(R))", "increase()"},
        {"over: {beta: [1]}, measure: 'at(I, 2020-03-20)'", "origin"},
        {"over: {beta: [1]}, sensitivity: prc", "did you mean 'prcc'"},
        {"samples: 1e8, over: {beta: [1]}, members: false, sensitivity: prcc", "values to rank"},
        {"draws: f", "no earlier fit"},
        {"draws: f, sensitivity: true", "correlated"},
        {"scenarios: {}", "at least one scenario"},
        {"scenarios: {a: {beta: 1}}", "unknown key 'beta'"},
        {"scenarios: {a: {}, b: {parameters: {betta: 1}}}", "did you mean 'beta'"},
        {"scenarios: {a: {}}, measure: {scenario: peak(I)}", "already has a column"},
        {"samples: 1e8, over: {beta: [1]}, members: false, scenarios: {a: , b: }",
         "values to pair"},
        {"file: gap.csv", "gap.csv:3"}};
    const Scratch scratch;
    scratch.write("gap.csv", "beta,gamma\n1,2\n3,NA\n");
    for (const auto& [keys, cause] : faults) {
        CAPTURE(keys);
        scratch.write("p.yaml", "model: seirs\nsteps:\n  - sweep: {" + keys + "}\n");
        const Outcome outcome = scratch.shell("episolve validate p.yaml");
        CHECK(outcome.status == 2);
        CHECK_THAT(outcome.err, Says(cause) && Says(":3:"));
    }
}
