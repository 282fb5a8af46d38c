// Each kind of request, asked directly.
#include "model/models.hpp"
#include "registry/registry.hpp"
#include "study/compare/compare.hpp"
#include "study/inference/fit.hpp"
#include "study/solve/solve.hpp"
#include "study/stability/analyze.hpp"
#include "study/sweep/request.hpp"
#include "support/plugins.hpp"
#include "support/program.hpp"

#include <cmath>

namespace episolve::test {
namespace {

const Registry& bundled_registry() {
    static const Registry registry(bundled_plugins());
    return registry;
}

MethodChoice method_named(const char* name) {
    return MethodChoice(bundled_registry().method({name}));
}

std::shared_ptr<Scenario> scenario_of(const ModelSpec& spec, double to) {
    return std::make_shared<Scenario>(
        Scenario{.spec = spec,
                 .model = std::make_shared<Model>(compile_model(spec)),
                 .to = to,
                 .rows = {.step = 1}});
}

/// y = 5 exp(-k t).
std::shared_ptr<Scenario> decay() {
    return scenario_of(system_of({{"k", "0.3"}}, {{"y", "5"}}, {{"y", "-k*y"}}), 4);
}

std::shared_ptr<const PlannedRun> run_of(const std::string& id,
                                         const std::shared_ptr<const Scenario>& scenario,
                                         const MethodChoice& method) {
    return std::make_shared<PlannedRun>(
        PlannedRun{id, id, scenario, std::make_shared<TimeGrid>(scenario->grid()), method});
}

TEST_CASE(
    "A solve gives its trajectory, and a comparison the error that Euler's method must have") {
    MethodChoice euler = method_named("euler");
    euler.set({"step"}, 0.01);
    const auto run = run_of("coarse", decay(), euler);
    Study study({bundled_registry()});
    study.ask(SolveRequest{{run}});
    const Numbers& y = study.results.find("coarse")->at("y").numbers();
    REQUIRE(y.size() == 5);
    CHECK_THAT(y[4], WithinRel(5 * std::pow(0.997, 400), 1e-12));

    study.ask(CompareRequest{"errors", {{run, {"y"}}}, {}, {}, {}});
    const Table& errors = *study.results.find("errors");
    CHECK_THAT(errors.at("max_rel").number(0),
               WithinRel(1 - std::pow(0.997, 400) / std::exp(-1.2), 1e-9));
    CHECK(study.failures.empty());
}

TEST_CASE("A run that fails is listed, and the study goes on") {
    Study study({bundled_registry()});
    const auto pole = scenario_of(system_of({}, {{"y", "1"}}, {{"y", "y^2"}}), 2);
    study.ask(SolveRequest{{run_of("pole", pole, method_named("taylor")),
                            run_of("fine", decay(), method_named("taylor"))}});
    CHECK(study.failures.size() == 1);
    CHECK(study.runs.at("pole").status == RunStatus::failed);
    CHECK(study.runs.at("fine").status == RunStatus::ok);
}

TEST_CASE("A sweep gives each member's measure") {
    Study study({.registry = bundled_registry(), .threads = 2});
    study.ask(
        SweepRequest{.id = "scan",
                     .scenario = decay(),
                     .method = method_named("taylor"),
                     .span = {0, 4},
                     .members = {{{"k"}}, grid_design({{.from = 0, .to = 1, .points = 101}}), {}},
                     .measures = {{{"left"}, MeasureRequest::Kind::final, {"y"}}}});
    const Table& members = *study.results.find("scan");
    REQUIRE(members.rows() == 101);
    for (std::size_t i = 0; i < members.rows(); ++i) {
        CHECK_THAT(members.at("left").number(i),
                   WithinRel(5 * std::exp(-4 * members.at("k").number(i)), 1e-9));
    }
}

TEST_CASE("An analysis gives R0") {
    ModelSpec sis = system_of({}, {{"S", "99"}, {"I", "1"}}, {});
    sis.flows = {{{"S"}, {"I"}, {"0.005*S*I"}}, {{"I"}, {"S"}, {"0.2*I"}}};
    sis.infected = {{"I"}};
    Study study({bundled_registry()});
    const Table& threshold = *study.ask(AnalyzeRequest{"a", scenario_of(sis, 1)}).front();
    CHECK(threshold.at("name").text(0) == "R0");
    CHECK_THAT(threshold.at("value").number(0), WithinRel(2.5, 1e-12));
}

TEST_CASE("A fit recovers a rate, and a later run uses it") {
    Study study({bundled_registry()});
    study.ask(FitRequest{
        .id = "f",
        .scenario = decay(),
        .method = method_named("taylor"),
        .wanted = {{{"k"}}},
        .columns = {{"n", {"y"}}},
        .series = {{.columns = {{{{1, 1}, {{5 / std::exp(1)}}}, {{2, 2}, {{5 / std::exp(2)}}}}}}}});
    CHECK_THAT(study.results.find("f")->at("estimate").number(0), WithinRel(1, 1e-8));

    const auto fitted = decay();
    fitted->use = "f";
    fitted->used_names = {"k"};
    study.ask(SolveRequest{{run_of("s", fitted, method_named("taylor"))}});
    CHECK_THAT(study.results.find("s")->at("y").number(4), WithinRel(5 * std::exp(-4), 1e-7));
}

} // namespace
} // namespace episolve::test
