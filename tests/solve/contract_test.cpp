// The driver against methods that break their contract, and what it offers to those that keep it.
#include "support/catch.hpp"

#include "solve/record.hpp"

#include <episolve/abilities.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>

using namespace episolve;

namespace {

using Behaviour = std::function<void(const episolve_problem&)>;
Behaviour behaviour;

MethodChoice scripted(Behaviour script, std::uint32_t flags = 0) {
    behaviour = std::move(script);
    episolve_method method{};
    method.size = sizeof method;
    method.flags = flags;
    method.solve = [](const episolve_problem* problem, const double* /*values*/) {
        behaviour(*problem);
    };
    const episolve_plugin plugin{
        sizeof plugin, EPISOLVE_ABI_VERSION, "scripted", "1", "A test", "MIT", "", nullptr, &method,
        nullptr};
    return MethodChoice(adopt_method(plugin));
}

/// y' = rate from y = 1, with the parameter k = 3.
ModelSpec one_state(const std::string& rate) {
    ModelSpec spec;
    spec.name = "one";
    spec.parameters = {{{"k"}, Written{"3"}}};
    spec.initial = {{{"y"}, Written{"1"}}};
    spec.equations = {{{"y"}, {rate}}};
    return spec;
}

int emit_line(const episolve_problem& problem, double from, double to, double start,
              double slope = 1) {
    const std::array coefficients{start, slope};
    const episolve_piece piece{sizeof piece, EPISOLVE_POWERS, 1, from, to, coefficients.data()};
    return problem.emit(problem.host, &piece);
}

template <class Ability>
const Ability& ability_of(const episolve_problem& problem, const char* id) {
    const void* ability = problem.ability(problem.host, id);
    REQUIRE(ability != nullptr);
    return *static_cast<const Ability*>(ability);
}

RecordedRun run_script(const ModelSpec& spec, Behaviour script, std::uint32_t flags = 0) {
    const CompiledModel model(compile_model(spec));
    return record_run({.model = model,
                       .method = scripted(std::move(script), flags),
                       .id = "run",
                       .span = {0, 2},
                       .times = {0, 0.5, 2}});
}

} // namespace

TEST_CASE("A method that breaks its contract fails its own run, and earlier rows stay") {
    const double nan = std::nan("");
    const std::array<episolve_cell, 1> number{{{"a", nullptr, 1}}};
    const std::array<episolve_cell, 1> word{{{"a", "text", 0}}};
    const std::vector<std::pair<std::string, Behaviour>> faults{
        {"returned early", [](const auto&) {}},
        {"not finite", [&](const auto& p) { emit_line(p, 1, 2, 2, nan); }},
        {"does not begin where", [](const auto& p) { emit_line(p, 1.5, 2, 2); }},
        {"does not begin where", [](const auto& p) { emit_line(p, 0.5, 2, 2); }},
        {"does not run forward", [](const auto& p) { emit_line(p, 1, 1, 2); }},
        {"does not run forward", [&](const auto& p) { emit_line(p, 1, nan, 2); }},
        {"passes the end", [](const auto& p) { emit_line(p, 1, 3, 2); }},
        {"y jumps from 2 to 7", [](const auto& p) { emit_line(p, 1, 2, 7); }},
        {"malformed", [](const auto& p) { p.emit(p.host, nullptr); }},
        {"malformed",
         [&](const auto& p) {
             const episolve_piece piece{sizeof piece, EPISOLVE_POWERS, 4'000'000'000, 1, 2, &nan};
             p.emit(p.host, &piece);
         }},
        {"at t = 1.25, out of luck", [](const auto& p) { p.fail(p.host, 1.25, "out of luck"); }},
        {"scripted failed", [&](const auto& p) { p.fail(p.host, nan, nullptr); }},
        {"not a plain word", [&](const auto& p) { p.add_row(p.host, "../x", 1, number.data()); }},
        {"is taken", [&](const auto& p) { p.add_row(p.host, "peaks", 1, number.data()); }},
        {"unlike the first", [&](const auto& p) {
             p.add_row(p.host, "mine", 1, number.data());
             p.add_row(p.host, "mine", 1, word.data());
         }}};
    for (const auto& fault : faults) {
        const RecordedRun run = run_script(one_state("1"), [&](const episolve_problem& problem) {
            emit_line(problem, 0, 1, 1);
            fault.second(problem);
        });
        CHECK(run.status == RunStatus::failed);
        CHECK_THAT(run.message, Says(fault.first));
        CHECK(run.tables.at(0).at("y").numbers() == std::vector{1.0, 1.5});
    }
}

TEST_CASE("A method is told to stop at a switch, and may not go on") {
    const RecordedRun run = run_script(one_state("y < 1.75"), [](const episolve_problem& problem) {
        CHECK(emit_line(problem, 0, 1, 1) != 0);
        CHECK(problem.stop_requested(problem.host) != 0);
        emit_line(problem, 1, 2, 2);
    });
    CHECK_THAT(run.message, Says("went on after it was told to stop at t = 0.75"));
}

TEST_CASE("A method is given the exact Jacobian, the series and the graph") {
    const RecordedRun run = run_script(one_state("k*y^2"), [](const episolve_problem& problem) {
        const double y = 2;
        double slope = 0;
        CHECK(problem.jacobian(problem.host, 0, &y, &slope) == 0);
        CHECK(slope == 12);

        // 2/(1 - 6t)
        const auto* series =
            static_cast<const episolve_series*>(problem.ability(problem.host, EPISOLVE_SERIES_ID));
        std::array<double, 4> terms{};
        CHECK(series->coefficients(series->host, 0, &y, 3, terms.data()) == 0);
        CHECK_THAT(terms[3], WithinRel(432, 1e-14));

        const auto* graph =
            static_cast<const episolve_graph*>(problem.ability(problem.host, EPISOLVE_GRAPH_ID));
        const episolve_node& product = graph->nodes[graph->rates[0]];
        REQUIRE(product.op == EPISOLVE_OP_MULTIPLY);
        const bool k_first = graph->nodes[product.operands[0]].varies == 0;
        CHECK(graph->nodes[product.operands[k_first ? 0 : 1]].value == 3);
        CHECK(problem.ability(problem.host, "unknown/1") == nullptr);

        problem.warn(problem.host, "twice");
        problem.warn(problem.host, "twice");
        emit_line(problem, 0, 2, 1);
    });
    CHECK(run.status == RunStatus::ok);
    CHECK(run.evaluations == 2);
    CHECK(run.warnings == std::vector<std::string>{"twice"});
    // |1 - 3 (1 + t)^2| is largest at the end.
    CHECK_THAT(run.max_residuals.at(0), WithinRel(26, 1e-14));
}

TEST_CASE("A method is given the Jacobian without its zeros") {
    ModelSpec spec = one_state("k*y*z");
    spec.initial.push_back({{"x"}, Written{"1"}});
    spec.initial.push_back({{"z"}, Written{"1"}});
    spec.equations.push_back({{"x"}, {"t"}});
    spec.equations.push_back({{"z"}, {"sqrt(x)"}});
    const RecordedRun run = run_script(spec, [](const episolve_problem& raw) {
        const auto& jacobian =
            ability_of<episolve_sparse_jacobian>(raw, EPISOLVE_SPARSE_JACOBIAN_ID);
        REQUIRE(jacobian.entry_count == 3);
        CHECK(std::ranges::equal(std::span(jacobian.row_starts, 4), std::array{0U, 2U, 2U, 3U}));
        CHECK(std::ranges::equal(std::span(jacobian.columns, 3), std::array{0U, 2U, 1U}));
        std::array<double, 3> entries{};
        CHECK(jacobian.values(jacobian.host, 0, std::array{2.0, 4.0, 5.0}.data(), entries.data()) ==
              0);
        CHECK(entries == std::array{15.0, 6.0, 0.25});
        CHECK(jacobian.values(jacobian.host, 0, std::array{2.0, 0.0, 5.0}.data(), entries.data()) !=
              0);
    });
    CHECK(run.evaluations == 2);
}

TEST_CASE("A method is given the reactions of a model of flows") {
    ModelSpec spec = one_state("1");
    spec.initial.push_back({{"z"}, Written{"0"}});
    spec.flows = {{{"2 y"}, {"z"}, {"k*y^2"}}, {{""}, {"y"}, {"1/t"}}};
    run_script(spec, [](const episolve_problem& raw) {
        CHECK(raw.ability(raw.host, EPISOLVE_REACTIONS_ID) == nullptr);
    });
    spec.equations.clear();
    const RecordedRun run = run_script(spec, [](const episolve_problem& raw) {
        const auto& reactions = ability_of<episolve_reactions>(raw, EPISOLVE_REACTIONS_ID);
        REQUIRE(reactions.count == 2);
        CHECK(reactions.depends_on_time != 0);
        std::array<std::array<double, 2>, 2> changes{};
        for (std::size_t r = 0; r < changes.size(); ++r) {
            for (auto k = reactions.change_starts[r]; k < reactions.change_starts[r + 1]; ++k) {
                changes[r].at(reactions.changes[k].state) = reactions.changes[k].amount;
            }
        }
        CHECK(changes == std::array{std::array{-2.0, 1.0}, std::array{1.0, 0.0}});
        const std::array y{2.0, 0.0};
        std::array<double, 2> rates{};
        CHECK(reactions.rates(reactions.host, 4, y.data(), rates.data()) == 0);
        CHECK(rates == std::array{12.0, 0.25});
        CHECK(reactions.rates(reactions.host, 0, y.data(), rates.data()) != 0);
    });
    CHECK(run.evaluations == 2);
}

TEST_CASE("The bound on a rate's rounding follows its terms, not its value") {
    const Behaviour script = [](const episolve_problem& raw) {
        // Neighbouring numbers near 1e6 are 1.2e-10 apart.
        const double y = 1e6;
        double bound = 0;
        const auto& rounding = ability_of<episolve_rounding>(raw, EPISOLVE_ROUNDING_ID);
        rounding.bounds(rounding.host, 0, &y, &bound);
        CHECK(bound > 1e-10);
        CHECK(bound < 1e-8);
    };
    CHECK(run_script(one_state("y - 1e6"), script).evaluations == 1);

    ModelSpec opaque = one_state("0");
    opaque.equations.clear();
    opaque.opaque.function = [](void*, double, const double* y, const double*, double* dydt) {
        *dydt = *y - 1e6;
        return 0;
    };
    CHECK(run_script(opaque, script).evaluations == 1);
}

TEST_CASE("An opaque model has a Jacobian by differences, and no graph") {
    ModelSpec spec = one_state("0");
    spec.equations.clear();
    spec.opaque.function = [](void*, double, const double* y, const double* k, double* dydt) {
        *dydt = *k * *y * *y;
        return 0;
    };
    const Behaviour script = [](const episolve_problem& problem) {
        double slope = 0;
        CHECK(problem.jacobian(problem.host, 0, problem.initial, &slope) == 0);
        CHECK_THAT(slope, WithinRel(6, 1e-7));
        CHECK(problem.ability(problem.host, EPISOLVE_GRAPH_ID) == nullptr);
        CHECK(problem.ability(problem.host, EPISOLVE_SPARSE_JACOBIAN_ID) == nullptr);
        emit_line(problem, 0, 2, 1);
    };
    CHECK(run_script(spec, script).status == RunStatus::ok);
    CHECK_THAT(run_script(spec, script, EPISOLVE_NEEDS_GRAPH).message, Says("one is opaque"));
}

TEST_CASE("A solver starts each run afresh") {
    ModelSpec spec = one_state("k");
    spec.events = {{.when = Written{"y > 2"}, .set = {{{"k"}, Written{"1"}}}, .once = true}};
    const CompiledModel model(compile_model(spec));
    Solver solver(model, scripted([](const episolve_problem& problem) {
                      double slope = 0;
                      problem.rhs(problem.host, problem.from, problem.initial, &slope);
                      emit_line(problem, problem.from, problem.to, problem.initial[0], slope);
                  }));
    std::vector<double> slots = model.model().default_slots();
    for (const double k : {4.0, 2.0, 4.0}) {
        slots[model.model().slots_named("k").at(0)] = k;
        const SolveOutcome& outcome = solver.solve(slots, {0, 2});
        CHECK_THAT(outcome.state.at(0), WithinRel(4 - 1 / k, 1e-14));
        CHECK(outcome.steps == 2);
        CHECK(outcome.evaluations == 2);
    }
}
