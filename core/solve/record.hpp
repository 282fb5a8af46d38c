// One run with all that the solve step reports of it.
#pragma once

#include "solve/solver.hpp"
#include "table/table.hpp"

#include <string>
#include <string_view>
#include <vector>

namespace episolve {

enum class RunStatus { ok, unreliable, failed };

/// "ok", "unreliable" or "failed".
std::string_view name_of(RunStatus status);

struct RunRequest {
    const CompiledModel& model;
    const MethodChoice& method;
    /// Names the tables and the progress bar.
    std::string id{};
    /// Empty for the model's defaults.
    std::vector<double> slots{};
    TimeSpan span{};
    /// The output times, which rise and lie within the span.
    std::vector<double> times{};
    /// Make ID.coefficients also for a method that gives more than one polynomial.
    bool coefficients = false;
    /// False makes the trajectory alone: no residuals, peaks, coefficients or method's tables.
    bool details = true;
    /// False skips the error estimate, so that the run is never unreliable.
    bool estimate_error = true;
    /// Supplies the method that estimates the error. Without it there is no estimate.
    const Registry* registry = nullptr;
};

struct RecordedRun {
    RunStatus status = RunStatus::ok;
    /// Why it failed or is unreliable, with the time. It does not name the run.
    std::string message;
    /// None repeats `message`, and none names the run.
    std::vector<std::string> warnings;
    /// As in SolveOutcome.
    std::vector<MethodChange> methods;
    double unreliable_from = missing;
    std::size_t steps = 0;
    std::size_t evaluations = 0;
    /// With recording, but without compiling and without the error estimate.
    double seconds = 0;
    /// The trajectory first, then ID.residuals, ID.peaks, ID.events and any others, each with its
    /// name and kind but no origin. A failed run has the rows that it reached. A run that an event
    /// stops has those before the stop, and a last row at the stop's own time.
    std::vector<Table> tables;
    /// For each state, at and between the output times. Empty without `details`.
    std::vector<double> max_residuals;
    /// The values of each of Model::expressions' nodes, in order, at the trajectory's rows.
    std::vector<std::vector<double>> expressions;
};

/// Shows progress on long work. Throws Interrupted after Ctrl-C.
RecordedRun record_run(const RunRequest& request);

/// The time of the method alone, with nothing recorded.
double seconds_to_solve(const CompiledModel& model, const MethodChoice& method, TimeSpan span,
                        const Registry& registry);

} // namespace episolve
