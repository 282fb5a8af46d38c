#include "study/sweep/run.hpp"

#include "base/interrupt.hpp"
#include "base/progress.hpp"
#include "base/threads.hpp"
#include "study/sweep/checks.hpp"

#include <algorithm>
#include <future>

namespace episolve {
namespace {

/// How many numbers may wait in results that are ahead of their turn.
constexpr std::size_t waiting_numbers = 8'000'000;

void work_on_threads(const Sweep& sweep, const LaneModel& lanes, const ChunkLayout& layout,
                     ChunkSource& source, std::size_t threads) {
    run_on_threads(std::min(threads, layout.chunks), [&] {
        try {
            ChunkSolver solver(sweep, lanes, layout);
            while (const std::optional<std::size_t> chunk = source.take()) {
                throw_if_interrupted();
                source.deliver(*chunk, solver.solve(*chunk));
            }
        } catch (...) {
            source.cancel();
            throw;
        }
    });
}

// Chunks carry no text, so the first member of each kind of trouble is solved once more.
void explain_troubles(const Sweep& sweep, SweepOutcome& outcome) {
    for (std::size_t status = 0; status < outcome.first_troubles.size(); ++status) {
        if (const SolveCounts::Tally& tally = outcome.counts.troubles[status]; tally.count > 0) {
            MemberBlock block;
            fill_block(sweep, tally.first, 1, block);
            outcome.first_troubles[status] = {block.values, MemberSolver(sweep).explain(block, 0)};
        }
    }
}

SweepOutcome solve_members(const Sweep& sweep, const SweepWorkers& workers) {
    const LaneModel lanes(sweep);
    const ChunkLayout layout(sweep, lanes);
    SweepOutcome outcome(sweep, layout);
    Progress progress(workers.brief.step_id);
    const std::size_t window = std::max(waiting_numbers / layout.result_size, 2 * workers.threads);
    ChunkDealer dealer(layout.chunks, window, [&](std::size_t chunk, const ChunkResult& result) {
        outcome.add(layout, chunk, result);
        progress.update(static_cast<double>(chunk + 1) / static_cast<double>(layout.chunks));
    });

    std::future<void> sharing;
    if (workers.cluster != nullptr) {
        sharing =
            std::async(std::launch::async, [&] { workers.cluster->share(workers.brief, dealer); });
    }
    work_on_threads(sweep, lanes, layout, dealer, workers.threads);
    if (sharing.valid()) {
        sharing.get();
    }
    throw_if_interrupted();
    explain_troubles(sweep, outcome);
    return outcome;
}

SweepOutcome solve_and_check(const Sweep& sweep, const SweepWorkers& workers) {
    {
        SweepOutcome outcome = solve_members(sweep, workers);
        if (sweep.is_random || outcome.counts.checked == outcome.solves) {
            return outcome;
        }
        const SampleVerdict sample = check_sample(sweep, outcome, workers.threads);
        if (!sample.is_doubtful && outcome.counts.of(MemberStatus::unreliable).count == 0) {
            outcome.counts.checked = std::max(outcome.counts.checked, sample.checked);
            return outcome;
        }
    } // The first outcome's memory is free before the second needs as much.
    Sweep careful = sweep;
    SweepWorkers told = workers;
    careful.checks_all = told.brief.checks_all = true;
    return solve_members(careful, told);
}

} // namespace

SweepOutcome run_sweep(const Sweep& sweep, const SweepWorkers& workers) {
    SweepOutcome outcome = solve_and_check(sweep, workers);
    if (sweep.sensitivity != Sensitivity::none && !sweep.is_random) {
        find_noise(sweep, outcome);
    }
    return outcome;
}

void help_with_sweep(const Sweep& sweep, ChunkSource& source, std::size_t threads) {
    const LaneModel lanes(sweep);
    work_on_threads(sweep, lanes, ChunkLayout(sweep, lanes), source, threads);
}

} // namespace episolve
