// Studies that share a process.
#include "base/progress.hpp"
#include "pipeline/plan.hpp"
#include "pipeline/steps/catalog.hpp"
#include "registry/registry.hpp"
#include "support/catch.hpp"
#include "support/plugins.hpp"
#include "support/program.hpp"

#include <cmath>
#include <future>

namespace episolve::test {
namespace {

/// A pipeline on a thread and under a context of its own.
class Job final : ProgressDisplay {
public:
    explicit Job(const std::string& pipeline)
        : plan_(read_plan(parse_yaml(std::make_shared<const Source>(Source{"job", pipeline})),
                          step_kinds(), registry_)) {
        supervisor.show_progress_on(this);
        done = std::async(std::launch::async, [this] { run_plan(plan_, session); });
    }

    /// Returns once the job has shown progress, with the label that it showed.
    std::string wait_until_busy() { return first_label_.get_future().get(); }

private:
    void show(const std::string& label, double /*fraction*/, double /*seconds_left*/) override {
        std::call_once(shown_, [&] { first_label_.set_value(label); });
    }
    void clear() override {}

    Registry registry_{bundled_plugins()};
    Plan plan_;
    std::once_flag shown_;
    std::promise<std::string> first_label_;

public:
    Supervisor supervisor;
    Session session{{.registry = registry_, .supervisor = &supervisor, .threads = 2}};
    std::future<void> done;
};

TEST_CASE("Two contexts run at once, and cancelling one leaves the other") {
    const std::string model = "model: {parameters: {k: 1}, initial: {y: 1}, equations: {y: -k*y}}\n"
                              "time: {to: 1}\n";
    Job sweep(model + "steps: [sweep: {id: scan, members: false, "
                      "over: {k: {from: 1, to: 2, points: 1e9}}}]");
    Job solve(model + "steps: [solve: {id: crawl, method: euler, options: {step: 2e-9}}]");
    CHECK(sweep.wait_until_busy() == "scan");
    CHECK(solve.wait_until_busy() == "crawl");

    sweep.supervisor.cancel();
    CHECK_THROWS_AS(sweep.done.get(), Interrupted);

    Job later(model + "steps: [solve: {id: s}]");
    later.done.get();
    CHECK_THAT(later.session.results.find("s")->at("y").numbers().back(),
               WithinRel(std::exp(-1), 1e-9));

    CHECK(solve.done.wait_for(std::chrono::milliseconds(100)) == std::future_status::timeout);
    solve.supervisor.cancel();
    CHECK_THROWS_AS(solve.done.get(), Interrupted);
}

} // namespace
} // namespace episolve::test
