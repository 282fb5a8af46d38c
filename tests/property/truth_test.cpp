// No run and no member of a sweep is ok and wrong. EPISOLVE_TEST_MODELS asks for more models.
#include "epidemic.hpp"

#include "pipeline/plan.hpp"
#include "pipeline/steps/catalog.hpp"
#include "registry/registry.hpp"
#include "support/catch.hpp"
#include "support/plugins.hpp"

#include <fmt/core.h>

#include <cstdlib>

namespace episolve::test {
namespace {

struct Tally {
    std::size_t ok = 0, flagged = 0;
    double worst = 0;

    /// The columns are the states, and perhaps the integral.
    void add(std::string_view status, const Table& table, std::size_t row,
             const std::vector<std::string>& columns, const Epidemic::Solution& truth) {
        if (status != "ok") {
            ++flagged;
            return;
        }
        ++ok;
        for (std::size_t j = 0; j < columns.size(); ++j) {
            // E is judged with I, of which it may be a tiny share; V and the integral against S.
            const double size = truth.largest[j] + (j == 1  ? truth.largest[2]
                                                    : j > 3 ? 1e-4 * truth.largest[0]
                                                            : 0);
            const double error = std::abs(table.at(columns[j]).number(row) - truth.last[j]) / size;
            INFO(table.name << ", row " << row << ", " << columns[j]);
            CHECK(error < 1e-5);
            worst = std::max(worst, error);
        }
    }
};

TEST_CASE("Random epidemics with pulses, ramps, switches, tiny seeds and stiffness are right") {
    const char* wanted = std::getenv("EPISOLVE_TEST_MODELS");
    const std::uint64_t models = wanted != nullptr ? std::strtoull(wanted, nullptr, 10) : 150;
    const Registry registry(bundled_plugins());
    Tally runs, members;
    std::size_t handed_over = 0;
    for (std::uint64_t seed = 0; seed < models; ++seed) {
        const Epidemic epidemic(seed);
        const std::string text =
            epidemic.pipeline() + fmt::format(R"yaml(steps:
  - solve: {{id: run}}
  - sweep:
      id: scan
      over: {{beta: [{}, {}]}}
      measure: {{s: final(S), e: final(E), i: final(I), r: final(R), v: final(V), m: "integral({})"}}
)yaml",
                                              epidemic.beta, 1.3 * epidemic.beta,
                                              epidemic.measure());
        INFO("seed " << seed << text);
        Session session({registry});
        run_plan(read_plan(parse_yaml(std::make_shared<const Source>(Source{"drawn", text})),
                           step_kinds(), registry),
                 session);

        const Epidemic::Solution truth = epidemic.solve(epidemic.beta);
        const Table& outcome = *session.results.find("runs");
        const Table& scan = *session.results.find("scan");
        const std::vector<std::string> measures{"s", "e", "i", "r", "v", "m"};
        runs.add(outcome.at("status").text(0), *session.results.find("run"), 1,
                 {"S", "E", "I", "R", "V"}, truth);
        members.add(scan.at("status").text(0), scan, 0, measures, truth);
        members.add(scan.at("status").text(1), scan, 1, measures,
                    epidemic.solve(1.3 * epidemic.beta));
        handed_over += outcome.at("method").text(0) == "taylor" ? 0 : 1;
        if (wanted != nullptr && !session.failures.empty()) {
            WARN(session.failures.front());
        }
    }
    WARN(fmt::format("runs: {} ok, {} flagged, {} handed over, worst error {:.1e}; members: {} ok, "
                     "{} flagged, worst error {:.1e}",
                     runs.ok, runs.flagged, handed_over, runs.worst, members.ok, members.flagged,
                     members.worst));
    // Calling everything unreliable would be no answer.
    CHECK(runs.flagged + members.flagged <= models / 100);
    CHECK(handed_over > models / 10);
}

} // namespace
} // namespace episolve::test
