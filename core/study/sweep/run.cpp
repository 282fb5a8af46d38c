#include "study/sweep/run.hpp"

#include "base/interrupt.hpp"
#include "base/progress.hpp"
#include "base/threads.hpp"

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
void explain_troubles(const Sweep& sweep, const LaneModel& lanes, SweepOutcome& outcome) {
    const std::size_t members = sweep.design->size();
    for (SweepTrouble& trouble : outcome.troubles) {
        if (trouble.count > 0) {
            MemberBlock block;
            fill_block(sweep, trouble.first % members, 1, trouble.first / members, block);
            trouble.values = block.values;
            trouble.message = MemberSolver(sweep, lanes).explain(block, 0);
        }
    }
}

} // namespace

SweepOutcome run_sweep(const Sweep& sweep, const SweepWorkers& workers) {
    const LaneModel lanes(sweep);
    const ChunkLayout layout(sweep, lanes);
    SweepOutcome outcome(sweep, layout);
    Progress progress(workers.brief.step_id);
    const std::size_t window = std::max(waiting_numbers / layout.result_size, 2 * workers.threads);
    ChunkDealer dealer(layout.chunks, window, [&](std::size_t chunk, const ChunkResult& result) {
        outcome.add(sweep, layout, chunk, result);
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
    explain_troubles(sweep, lanes, outcome);
    return outcome;
}

void help_with_sweep(const Sweep& sweep, ChunkSource& source, std::size_t threads) {
    const LaneModel lanes(sweep);
    work_on_threads(sweep, lanes, ChunkLayout(sweep, lanes), source, threads);
}

} // namespace episolve
