#include "solve/record.hpp"

#include "base/progress.hpp"
#include "solve/alarms.hpp"
#include "solve/missing_divisor.hpp"
#include "solve/peaks.hpp"
#include "solve/reliability.hpp"
#include "solve/side_tables.hpp"
#include "solve/stage_totals.hpp"
#include "solve/trajectory.hpp"

#include <algorithm>
#include <chrono>

namespace episolve {
namespace {

/// Keeps the recorders' copy of the slots current, and shows progress.
class RunFollower : public Observer {
public:
    RunFollower(const RunRequest& request, SlotValues& slots)
        : slots_(slots), span_(request.span), progress_(request.id),
          stride_(1 + 20'000 / (request.model.model().graph.size() + 1)) {}

    void restart(std::span<const double> slots) override { slots_.assign(slots); }
    void piece(const Piece& piece) override {
        // Each of the first pieces reports, as a method may take long over few.
        if (++pieces_ >= next_report_) {
            next_report_ = pieces_ + std::min(stride_, 1 + pieces_ / 100);
            progress_.update((piece.to() - span_.from) / (span_.to - span_.from));
        }
    }

private:
    SlotValues& slots_;
    TimeSpan span_;
    Progress progress_;
    std::size_t stride_;
    std::size_t pieces_ = 0;
    std::size_t next_report_ = 0;
};

template <class Work> double seconds_without_compiling(const CompiledModel& model, Work work) {
    const double compiling = model.compile_seconds();
    const auto start = std::chrono::steady_clock::now();
    work();
    const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - start;
    return std::max(0.0, taken.count() - (model.compile_seconds() - compiling));
}

Table peaks_table(const RunRequest& request, const PeakFinder& finder) {
    Table table(request.id + ".peaks", TableKind::peaks, {"state", "kind", "t", "value"});
    const std::vector<StateTotal> totals = request.model.model().state_totals();
    for (const StatePeak& peak : finder.peaks()) {
        table.add_row(
            {totals[peak.state].name, peak.is_maximum ? "max" : "min", peak.t, peak.value});
    }
    return table;
}

void note_verdict(const ErrorVerdict& verdict, RecordedRun& run) {
    if (verdict.unreliable_from) {
        run.status = RunStatus::unreliable;
        run.unreliable_from = *verdict.unreliable_from;
        run.message = verdict.message;
    } else if (!verdict.message.empty()) {
        run.warnings.push_back(verdict.message);
    }
}

} // namespace

std::string_view name_of(RunStatus status) {
    switch (status) {
    case RunStatus::ok: return "ok";
    case RunStatus::unreliable: return "unreliable";
    default: return "failed";
    }
}

double seconds_to_solve(const CompiledModel& model, const MethodChoice& method, TimeSpan span,
                        const Registry& registry) {
    Solver solver(model, method, &registry);
    const std::vector<double> slots = model.model().default_slots();
    const auto once = [&] {
        return seconds_without_compiling(model, [&] { solver.solve(slots, span); });
    };
    // The first solve warms the caches.
    return std::min(once(), once());
}

RecordedRun record_run(const RunRequest& request) {
    const Model& model = request.model.model();
    const std::vector<double> start = request.slots.empty() ? model.default_slots() : request.slots;
    SlotValues slots;
    RunFollower follower(request, slots);
    Residuals residuals(request.model, slots);
    TrajectoryRecorder trajectory(request, slots, request.details ? &residuals : nullptr);
    Alarms alarms(model, slots, request.method);
    PeakFinder peaks(model, residuals, request.method);
    SideTables side_tables(request);
    std::vector<Observer*> observers{&follower, &trajectory, &alarms};
    std::optional<ErrorEstimate> estimate;
    if (request.estimate_error && request.registry != nullptr) {
        estimate.emplace(request.model, request.method, *request.registry, request.span,
                         request.times);
        if (estimate->is_worthwhile()) {
            observers.push_back(&estimate->observer());
        }
    }
    if (request.details) {
        observers.insert(observers.end(), {&residuals, &peaks, &side_tables});
    }

    RecordedRun run;
    Solver solver(request.model, request.method, request.registry);
    SolveOutcome outcome;
    run.seconds = seconds_without_compiling(
        request.model, [&] { outcome = solver.solve(start, request.span, observers); });
    run.status = outcome.failed ? RunStatus::failed : RunStatus::ok;
    run.message = outcome.message;
    run.steps = outcome.steps;
    run.evaluations = outcome.evaluations;
    run.warnings = outcome.warnings;
    run.methods = outcome.methods;
    if (outcome.stiff || !outcome.methods.empty() || !model.infected.empty()) {
        if (std::string advice = missing_divisor_advice(request.model, start, request.span.from);
            !advice.empty()) {
            run.warnings.push_back(std::move(advice));
        }
    }
    for (std::string& warning : alarms.warnings()) {
        run.warnings.push_back(std::move(warning));
    }

    trajectory.move_into(run);
    if (request.details) {
        std::ranges::copy(StageTotals(model).of(residuals.largest()),
                          std::back_inserter(run.max_residuals));
        run.tables.push_back(peaks_table(request, peaks));
        side_tables.move_into(run);
    }
    if (estimate && !outcome.failed) {
        note_verdict(estimate->judge(start, outcome), run);
    } else if (estimate && outcome.time > request.span.from) {
        // The rows before a failure are kept, and its time is given; both may already be wrong.
        const ErrorVerdict verdict = estimate->judge(start, outcome);
        const double margin = 0.01 * (request.span.to - request.span.from);
        if (verdict.unreliable_from && *verdict.unreliable_from < outcome.time - margin) {
            run.message += "; but it was already " + verdict.message;
        }
    }
    return run;
}

} // namespace episolve
