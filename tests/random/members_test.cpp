// What decides a path, how replicates join the rest of a sweep, and what is refused.
#include "samples.hpp"

using namespace episolve::test;

namespace {

bool are_identical(const std::vector<double>& a, const std::vector<double>& b) {
    return std::ranges::equal(
        a, b, [](double x, double y) { return x == y || (std::isnan(x) && std::isnan(y)); });
}

const char* const outbreak = R"yaml(
model:
  groups: [a, b, c]
  parameters: {beta: 0.6, C: [[2, 1, 0], [1, 2, 1], [0, 1, 3]]}
  initial: {S: 40, I: [2, 0, 1], R: 0}
  flows: [S -> I: beta*S*(C @ I)/150, I -> R: {rate: I/4, stages: 2}, R -> S: sqrt(R)/9]
  infected: [I]
  events:
    - {when: sum(I) > 15, delay: 1, set: {beta: beta/2}}
    - {at: 5, every: 7, set: {S: floor(0.9*S)}}
time: {to: 40, step: 2}
)yaml";

} // namespace

TEST_CASE("A member depends only on the seed and its number, to the bit") {
    const auto members = [](const std::string& keys, const std::string& more_measures,
                            const std::string& flags) {
        return run_well(
            outbreak + ("steps: [sweep: {id: w, method: gillespie, " + keys) +
                ", bands: [sum(I)], measure: {r: 'final(R[a])', top: peak(sum(I)), "
                "when: peak_time(sum(I)), days: integral(sum(I)), mid: 'at(sum(S), 9)'" +
                more_measures + "}}]",
            flags);
    };
    const Ran lanes = members("replicates: 400", "", "--threads 1");
    // An integral that reads the time keeps the members out of lanes.
    const Ran alone = members("replicates: 400", ", timed: integral(t*sum(I))", "--threads 2");
    const Ran more = members("replicates: 700", "", "--threads 3");
    for (const char* measure : {"r", "top", "when", "days", "mid"}) {
        CAPTURE(measure);
        std::vector<double> first = more.numbers("w", measure);
        first.resize(400);
        CHECK(are_identical(lanes.numbers("w", measure), alone.numbers("w", measure)));
        CHECK(are_identical(lanes.numbers("w", measure), first));
    }
    CHECK(lanes.numbers("w.bands", "q75") == alone.numbers("w.bands", "q75"));
    CHECK(lanes.numbers("w.extinction", "t") == alone.numbers("w.extinction", "t"));
    CHECK(lanes.numbers("w.extinction", "chance") == alone.numbers("w.extinction", "chance"));
    CHECK(lanes.numbers("w", "days") !=
          members("replicates: 400, seed: 2", "", "").numbers("w", "days"));
}

TEST_CASE("The command line takes a seed") {
    const auto path = [](const std::string& seed) {
        return Scratch().shell("episolve solve sir --method gillespie --seed " + seed).out;
    };
    CHECK(path("1") == Scratch().shell("episolve solve sir --method gillespie").out);
    CHECK(path("1") != path("2"));
}

TEST_CASE("Replicates go with grids, samples and scenarios") {
    const Ran ran = run_well(R"yaml(
model: {parameters: {k: 1}, initial: {X: 50}, flows: {X ->: k*X}}
time: {to: 1}
steps:
  - sweep: {id: grid, method: gillespie, over: {k: [1, 2]}, replicates: 2000, measure: {x: final(X)}}
  - sweep: {id: drawn, method: gillespie, over: {k: {uniform: [0, 1]}}, samples: 4000, replicates: 2, measure: {x: final(X)}}
  - sweep:
      id: paired
      method: gillespie
      replicates: 2000
      scenarios: {plain: {}, same: {}, fast: {parameters: {k: 2}}}
      measure: {x: final(X)}
)yaml");
    CHECK_THAT(ran.numbers("grid.means", "mean")[0], WithinAbs(50 * std::exp(-1.0), 0.3));
    CHECK_THAT(ran.numbers("grid.means", "mean")[1], WithinAbs(50 * std::exp(-2.0), 0.3));
    CHECK(ran.numbers("drawn", "x").size() == 8000);
    CHECK_THAT(mean_of(ran.numbers("drawn", "x")), WithinAbs(50 * (1 - std::exp(-1.0)), 0.6));
    CHECK(ran.numbers("paired.differences", "q95")[0] == 0);
    CHECK_THAT(ran.numbers("paired.differences", "mean")[1],
               WithinAbs(50 * (std::exp(-2.0) - std::exp(-1.0)), 0.3));
}

TEST_CASE("Memory does not grow with the jumps") {
    const auto kilobytes = [](const std::string& end) {
        return run_well("model: {initial: {X: 0}, flows: {-> X: 1000, X ->: X}}\ntime: {to: " +
                        end + "}\nsteps: [solve: {method: gillespie}]")
            .peak_kilobytes;
    };
    CHECK(kilobytes("500") < kilobytes("1") + 4000);
}

TEST_CASE("What cannot be run by chance says what to change") {
    struct Case {
        std::string model, step, says;
    };
    const std::string solve = "solve: {method: gillespie}";
    const std::string sweep = "sweep: {method: gillespie, replicates: 40}";
    const std::string decay = "initial: {X: 5}, flows: {X ->: X}";
    for (const Case& each : std::vector<Case>{
             {"initial: {X: 0.5}, flows: {X ->: X}", solve, "X starts at 0.5"},
             {"initial: {X: 5}, equations: {X: -X}", solve, "write it with 'flows'"},
             {"initial: {X: 5}, flows: {-> X: 3 - X}", sweep, "a chance cannot be negative"},
             {"initial: {X: 5}, flows: {-> X: cos(t)}", solve, "a chance cannot be negative"},
             {"initial: {X: 1}, flows: {X ->: 9}", sweep, "must be 0 when there are too few"},
             {"initial: {X: 1}, flows: {X ->: 9*X/X}", sweep, "is not finite"},
             {decay + ", events: [{at: 0.001, set: {X: X + 0.5}}]", sweep, "round() or floor()"},
             {decay, "sweep: {replicates: 40}", "name a stochastic method: gillespie"},
             {decay, "solve: {seed: 1}", "'seed' needs chance"}}) {
        CAPTURE(each.model, each.step);
        const Ran ran =
            Scratch().run("model: {" + each.model + "}\ntime: {to: 9}\nsteps: [" + each.step + "]");
        CHECK(ran.status != 0);
        CHECK_THAT(ran.err, Says(each.says));
    }
}
