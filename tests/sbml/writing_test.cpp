// `episolve convert` to SBML: the file is valid by libSBML's rules, and is the same model.
#include "support/catch.hpp"
#include "support/program.hpp"

#include <sbml/SBMLDocument.h>
#include <sbml/SBMLReader.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <regex>

LIBSBML_CPP_NAMESPACE_USE

namespace episolve::test {
namespace {

void check_valid(const std::filesystem::path& file) {
    const std::unique_ptr<SBMLDocument> document(readSBMLFromFile(file.c_str()));
    document->setConsistencyChecks(LIBSBML_CAT_UNITS_CONSISTENCY, false);
    document->setConsistencyChecks(LIBSBML_CAT_MODELING_PRACTICE, false);
    document->checkConsistency();
    for (unsigned k = 0; k < document->getNumErrors(); ++k) {
        FAIL_CHECK(document->getError(k)->getMessage());
    }
}

/// I[child,one] is written I_child_one.
std::string id_of(const std::string& column) {
    static const std::regex gaps("[^A-Za-z0-9_]+");
    return std::regex_replace(column.substr(0, column.find_last_not_of("+]") + 1), gaps, "_");
}

void check_round_trip(const Scratch& scratch, const std::string& model,
                      const std::string& time = "", bool is_validated = true) {
    const Outcome converted = scratch.shell("episolve convert " + model + " out.xml");
    INFO(model << "\n" << converted.err);
    REQUIRE(converted.status == 0);
    if (is_validated) {
        check_valid(scratch.path() / "out.xml");
    }
    const Ran ran =
        scratch.run("{time: {points: 8" + time + "}, steps: [solve: {id: a, model: " + model +
                    "}, solve: {id: b, model: out.xml}]}");
    INFO(ran.err);
    REQUIRE(ran.status == 0);
    for (const auto& [column, cells] : ran.tables.at("a")) {
        // Dates and increases are not the model's.
        if (std::isnan(cells.numbers[0])) {
            continue;
        }
        const std::vector<double>& again = ran.numbers("b", id_of(column));
        const double scale =
            std::abs(std::ranges::max(cells.numbers, {}, [](double x) { return std::abs(x); }));
        double worst = 0;
        for (std::size_t row = 0; row < again.size(); ++row) {
            const double gap = std::abs(again[row] - cells.numbers.at(row));
            worst = gap <= worst ? worst : gap;
        }
        INFO(column);
        CHECK(worst <= 1e-7 * scale);
    }
}

TEST_CASE("Each bundled model is the same when written as SBML and read back") {
    const Scratch scratch;
    for (const auto& folder : std::filesystem::directory_iterator(source_dir() / "models")) {
        const std::string name = folder.path().filename();
        const bool is_ordinary =
            scratch.shell("episolve convert " + name + " out.xml").err.find("only ordinary") ==
            std::string::npos;
        if (is_ordinary) {
            // libSBML takes long to validate a large model.
            check_round_trip(scratch, name, "",
                             std::filesystem::file_size(scratch.path() / "out.xml") < 100'000);
        }
    }
}

TEST_CASE("Dimensions, stages, counts, tables and equations are written out") {
    const Scratch scratch;
    scratch.write("m.yaml", R"yaml(
groups: {age: [0-17, 18+]}
parameters:
  C: [[2, 1], [1, 3]]
  q: R0*gamma/4
  R0: 2.5
  gamma: 1/3
  day: 9
  season: {times: [0, 10, 25, 40], values: [1, 0.6, 0.9, 1.2], interpolate: spline}
  steps: {times: [0, 7, 15, 40], values: [1, 0.5, 2, 2], interpolate: step}
  level: {times: [0, day, 40], values: [1, gamma, 1]}
shapes: {W: [], Z: []}
initial: {S: 1000 - I, E: 0, I: [1, 2], R: 0, W: 0, Z: 1}
let: {N: S + E + I + R}
flows:
  - S -> E: {rate: "season*level*q*S*(C @ (I/N))", count: cases}
  - E -> I: {rate: E/2, stages: 3}
  - I -> R: gamma*I
  - 2 W ->: min(W, 3)*sigmoid(t - 20)
moves: {states: [S, R], along: age, rate: 0.01}
equations: {W: steps*sum(I) + (t > 3 and not t > 8 or W > 900), Z: "-Z*mod(t, 7)/50 + erf(W/100)"}
infected: [E, I]
outputs: {N: N, daily: increase(cases), share: I/N, Rt: Rt}
time: {to: 40}
)yaml");
    check_round_trip(scratch, "m.yaml");
    CHECK_THAT(scratch.shell("episolve convert m.yaml out.xml").err, Says("'daily' is left out"));
    CHECK_THAT(scratch.shell("episolve describe out.xml").out, Says("infected: E_0_17_stage_1"));
}

TEST_CASE("Events keep their times, repeats, ends and order") {
    const Scratch scratch;
    scratch.write("m.yaml", R"(
parameters: {k: 2*half, half: 0.05, next: 1, a: 1, b: 0, c: 0, d: 0, e: 0, early: -1}
initial: {x: 1, y: 0}
equations: {x: k*x, y: 1}
outputs: {k: k, a: a, b: b, c: c, d: d, e: e}
events:
  - {at: [3.3, early], set: {a: a + 1}}
  - {at: 3.3, set: {a: 10*a}}
  - {when: t >= 3.3, set: {a: a^2 + 1}}
  - {at: -2.2, every: 1.7, until: 12, delay: 2.5, set: {b: b + x}}
  - {at: next, set: {next: 2*next, c: c + t}}
  - {when: y > 1.3, priority: -1, set: {y: 0}}
  - {when: y > 1, once: true, delay: 3, set: {k: -half}}
  - {when: y > 1, until: 8, delay: 0.1, set: {d: at_trigger(d + x)}}
  - {when: y > 1, delay: 1, persistent: false, set: {e: 1}}
time: {to: 20}
)");
    check_round_trip(scratch, "m.yaml");
}

TEST_CASE("Names and texts stay what they are in SBML") {
    const Scratch scratch;
    scratch.write(
        "m.yaml",
        R"({name: "a <b>", summary: "x < \"y\" & ]]> é: #", parameters: {β: 0.1, beta: 0.30000000000000004, population: 3},
        initial: {y: 1}, equations: {y: β - beta*population}, events: [{name: "</event>", at: 0.5, set: {y: 0}}], time: {to: 1}})");
    check_round_trip(scratch, "m.yaml");
    REQUIRE(scratch.shell("episolve convert out.xml back.yaml").status == 0);
    CHECK_THAT(scratch.shell("episolve describe back.yaml").out,
               Says("x < \"y\" & ]]> é: #") && Says("beta = 0.30000000000000004") &&
                   Says("beta_2 = 0.1"));
}

TEST_CASE("What cannot be converted is refused, and nothing is written") {
    const Scratch scratch;
    scratch.write("noisy.yaml", "{initial: {y: 1}, flows: {y ->: {rate: y, noise: y}}}");
    scratch.write("delayed.yaml", "{initial: {y: 1}, equations: {y: -y(t - 1)}}");
    scratch.write("fractional.yaml", "{initial: {y: 1}, equations: {y: -y}, order: 0.5}");
    scratch.write("mixed.yaml", "{initial: {y: 1}, equations: {y: 1}, events: [{at: 1, delay: 1, "
                                "set: {y: y + at_trigger(y)}}]}");
    const std::pair<const char*, const char*> cases[] = {
        {"noisy.yaml out.xml", "has 'noise'"},           {"delayed.yaml out.xml", "has delays"},
        {"fractional.yaml out.xml", "fractional order"}, {"mixed.yaml out.xml", "at one time"},
        {"sir out.txt", ".yaml, .xml, .sbml"},           {"noisy.yaml out.yaml", "in YAML already"},
        {"absent.xml out.yaml", "cannot read"}};
    for (const auto& [arguments, words] : cases) {
        const Outcome outcome = scratch.shell(std::string("episolve convert ") + arguments);
        CHECK(outcome.status == 2);
        CHECK_THAT(outcome.err, Says(words));
    }
    CHECK(scratch.shell("ls out.*").out.empty());
}

} // namespace
} // namespace episolve::test
