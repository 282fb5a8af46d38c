#include "study/solve/solve.hpp"

#include "base/progress.hpp"
#include "solve/kinds.hpp"
#include "solve/random/record_path.hpp"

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
    SharedProblem(const PlannedRun& run, Study& study)
        : first(run), model(run.compile(study)),
          origin(study.origin_of(run.step, run.spec(study), &model.model())) {}

    const PlannedRun& first;
    CompiledModel model;
    Origin origin;
};

void report_outcome(const PlannedRun& run, const RecordedRun& recorded, Study& study) {
    std::string methods = run.method.name();
    std::string message = recorded.message;
    if (!recorded.methods.empty()) {
        methods += ", " + recorded.methods[1].method->info.name;
        message += (message.empty() ? "" : "; ") + text_of(recorded.methods);
    }
    table_of_runs(study.results)
        .add_row({run.id, methods, name_of(recorded.status), recorded.steps, recorded.evaluations,
                  recorded.seconds, message});
    if (recorded.status == RunStatus::failed) {
        study.fail(fmt::format("{} failed: {}", run.id, recorded.message));
    } else if (recorded.status == RunStatus::unreliable) {
        study.warn(fmt::format("{}: {}", run.id, recorded.message));
    }
    for (const std::string& warning : recorded.warnings) {
        study.warn(fmt::format("{}: {}", run.id, warning));
    }
}

/// Returns the trajectory.
const Table* keep_tables(std::vector<Table> tables, const PlannedRun& run, const Origin& problem,
                         Results& results) {
    const Table* trajectory = nullptr;
    for (Table& table : tables) {
        table.origin = {
            .step = run.step, .run = run.id, .method = run.method.name(), .model = problem.model};
        if (trajectory == nullptr) {
            table.origin.options = options_in_words(run.method);
            table.origin.changed = problem.changed;
            table.origin.varied = run.varied;
            trajectory = &results.add(std::move(table));
        } else {
            results.add(std::move(table));
        }
    }
    return trajectory;
}

RecordedRun solve_run(const PlannedRun& run, bool coefficients,
                      std::optional<SharedProblem>& problem, Study& study) {
    RecordedRun not_started;
    not_started.status = RunStatus::failed;
    try {
        if (!problem || !run.has_problem_of(problem->first)) {
            problem.emplace(run, study);
        }
        const RunRequest request{.model = problem->model,
                                 .method = run.method,
                                 .id = run.id,
                                 .span = {run.grid->from, run.grid->to},
                                 .times = run.grid->times,
                                 .coefficients = coefficients,
                                 .registry = &study.context.registry};
        return is_random_run(problem->model.model(), run.method) ? record_path(request, run.seed)
                                                                 : record_run(request);
    } catch (const Interrupted&) {
        throw;
    } catch (const InputError& error) {
        not_started.message = error.message();
    } catch (const std::runtime_error& error) {
        not_started.message = error.what();
    }
    return not_started;
}

} // namespace

void answer(const SolveRequest& request, Study& study) {
    const auto count = static_cast<double>(request.runs.size());
    std::optional<Progress> progress;
    if (count > 1) {
        progress.emplace(request.runs.front()->step);
    }
    std::optional<SharedProblem> problem;
    for (double done = 0; const std::shared_ptr<const PlannedRun>& run : request.runs) {
        throw_if_interrupted();
        RecordedRun recorded = solve_run(*run, request.coefficients, problem, study);
        report_outcome(*run, recorded, study);
        study.runs[run->id] = {
            recorded.status, recorded.seconds, std::move(recorded.max_residuals),
            problem ? keep_tables(std::move(recorded.tables), *run, problem->origin, study.results)
                    : nullptr};
        if (progress) {
            progress->update(++done / count);
        }
    }
}

} // namespace episolve
