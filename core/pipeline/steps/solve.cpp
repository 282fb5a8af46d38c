#include "pipeline/steps/solve.hpp"

#include "base/interrupt.hpp"
#include "base/progress.hpp"
#include "pipeline/method_options.hpp"
#include "pipeline/record_model.hpp"
#include "pipeline/steps/solve_vary.hpp"

#include <fmt/core.h>

#include <optional>

namespace episolve {
namespace {

Table& table_of_runs(Results& results) {
    Table* table = results.find("runs");
    return table != nullptr ? *table
                            : results.add(Table("runs", TableKind::runs,
                                                {"run", "method", "status", "steps", "evaluations",
                                                 "seconds", "message"}));
}

/// What the runs that differ only in their options share.
struct SharedProblem {
    SharedProblem(const PlannedRun& run, Session& session)
        : first(run), model(run.compile(session)),
          recorded(record_model(session.results, run.spec(session))) {}

    const PlannedRun& first;
    CompiledModel model;
    RecordedModel recorded;
};

void report_outcome(const PlannedRun& run, const RecordedRun& recorded, Session& session) {
    table_of_runs(session.results)
        .add_row({run.id, run.method.name(), name_of(recorded.status), recorded.steps,
                  recorded.evaluations, recorded.seconds, recorded.message});
    if (recorded.status == RunStatus::failed) {
        session.fail(fmt::format("{} failed: {}", run.id, recorded.message));
    } else if (recorded.status == RunStatus::unreliable) {
        session.warn(fmt::format("{}: {}", run.id, recorded.message));
    }
    for (const std::string& warning : recorded.warnings) {
        session.warn(fmt::format("{}: {}", run.id, warning));
    }
}

/// Returns the trajectory.
const Table* keep_tables(std::vector<Table> tables, const PlannedRun& run,
                         const RecordedModel& model, Results& results) {
    const Table* trajectory = nullptr;
    for (Table& table : tables) {
        table.origin = {
            .step = run.step, .run = run.id, .method = run.method.name(), .model = model.id};
        if (trajectory == nullptr) {
            table.origin.options = options_in_words(run.method);
            table.origin.changed = model.changed;
            table.origin.varied = run.varied;
            trajectory = &results.add(std::move(table));
        } else {
            results.add(std::move(table));
        }
    }
    return trajectory;
}

class SolveStep final : public Step {
public:
    SolveStep(std::vector<std::shared_ptr<const PlannedRun>> runs, bool coefficients)
        : runs_(std::move(runs)), coefficients_(coefficients) {}

    void run(Session& session) const override {
        std::optional<Progress> progress;
        if (runs_.size() > 1) {
            progress.emplace(runs_.front()->step);
        }
        std::optional<SharedProblem> problem;
        for (std::size_t i = 0; i < runs_.size(); ++i) {
            throw_if_interrupted();
            const PlannedRun& run = *runs_[i];
            RecordedRun recorded = solve(run, problem, session);
            report_outcome(run, recorded, session);
            SolvedRun solved{recorded.status, recorded.seconds, std::move(recorded.max_residuals)};
            if (problem) {
                solved.trajectory = keep_tables(std::move(recorded.tables), run, problem->recorded,
                                                session.results);
            }
            session.runs[run.id] = std::make_shared<const SolvedRun>(std::move(solved));
            if (progress) {
                progress->update(static_cast<double>(i + 1) / static_cast<double>(runs_.size()));
            }
        }
    }

private:
    RecordedRun solve(const PlannedRun& run, std::optional<SharedProblem>& problem,
                      Session& session) const {
        try {
            if (!problem || !run.has_problem_of(problem->first)) {
                problem.emplace(run, session);
            }
            return record_run({.model = problem->model,
                               .method = run.method,
                               .id = run.id,
                               .span = {run.grid->from, run.grid->to},
                               .times = run.grid->times,
                               .coefficients = coefficients_,
                               .registry = &session.registry});
        } catch (const Interrupted&) {
            throw;
        } catch (const InputError& error) {
            return not_started(error.message());
        } catch (const std::runtime_error& error) {
            return not_started(error.what());
        }
    }

    static RecordedRun not_started(const std::string& cause) {
        RecordedRun recorded;
        recorded.status = RunStatus::failed;
        recorded.message = cause;
        return recorded;
    }

    std::vector<std::shared_ptr<const PlannedRun>> runs_;
    bool coefficients_;
};

std::unique_ptr<Step> read_solve_step(StepReader& reader) {
    const YamlNode& node = reader.node();
    const std::shared_ptr<const Scenario> scenario = reader.scenario();
    const MethodChoice method = reader.unchecked_method();
    const std::string id = reader.claim_id(method.name());
    const auto grid = std::make_shared<const TimeGrid>(scenario->grid());
    check_tables_cover(*scenario->model, {grid->from, grid->to});

    const YamlNode* options = node.find("options");
    std::vector<std::shared_ptr<const PlannedRun>> runs;
    for (PlannedRun& run : varied_runs({id, id, scenario, grid, method}, node.part("vary"))) {
        run.method.check((options != nullptr ? *options : node).place());
        runs.push_back(std::make_shared<const PlannedRun>(std::move(run)));
        reader.add_run(runs.back());
    }
    const YamlNode* given = node.find("coefficients");
    const bool coefficients = given != nullptr && given->boolean();
    reader.fill_in("coefficients", coefficients ? "true" : "false");
    return std::make_unique<SolveStep>(std::move(runs), coefficients);
}

} // namespace

StepKind solve_step() {
    return {
        .name = "solve",
        .summary = "Solves the model with one method.",
        .keys = {{"vary", Key::map,
                  "Lists of options, parameters or initial values: a run for each combination."},
                 {"coefficients", Key::boolean,
                  "Tabulate every piece's coefficients, also where there are many pieces."}},
        .read = read_solve_step,
        .takes_scenario = true,
        .takes_method = true};
}

} // namespace episolve
