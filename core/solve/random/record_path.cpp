#include "solve/random/record_path.hpp"

#include "base/progress.hpp"
#include "solve/random/path_solver.hpp"
#include "solve/side_tables.hpp"
#include "solve/trajectory.hpp"

#include <chrono>

namespace episolve {
namespace {

class PathProgress : public Observer {
public:
    explicit PathProgress(const RunRequest& request) : span_(request.span), progress_(request.id) {}

    void piece(const Piece& piece) override {
        constexpr std::size_t moves_between_reports = 1024;
        if (++moves_ % moves_between_reports == 0) {
            progress_.update((piece.to() - span_.from) / (span_.to - span_.from));
        }
    }

private:
    TimeSpan span_;
    Progress progress_;
    std::size_t moves_ = 0;
};

} // namespace

RecordedRun record_path(const RunRequest& request, std::uint64_t seed) {
    const std::vector<double> start =
        request.slots.empty() ? request.model.model().default_slots() : request.slots;
    PathSolver solver(request.model, request.method);
    PathProgress progress(request);
    TrajectoryRecorder trajectory(request, solver.slots(), nullptr);
    SideTables side_tables(request);
    const std::vector<Observer*> observers{&progress, &trajectory, &side_tables};

    const auto began = std::chrono::steady_clock::now();
    const SolveOutcome& outcome =
        solver.solve({start, request.span, {seed}, request.times, observers});
    RecordedRun run;
    run.seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - began).count();
    run.status = outcome.failed ? RunStatus::failed : RunStatus::ok;
    run.message = outcome.message;
    run.steps = outcome.steps;
    run.evaluations = outcome.evaluations;
    run.warnings = outcome.warnings;
    trajectory.move_into(run);
    if (request.details) {
        side_tables.move_into(run);
    }
    return run;
}

} // namespace episolve
