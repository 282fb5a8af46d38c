// Runs a sweep on threads, and on a cluster's other processes.
#pragma once

#include "study/sweep/cluster.hpp"
#include "study/sweep/outcome.hpp"

namespace episolve {

struct SweepWorkers {
    std::size_t threads = 1;
    /// May be null.
    Cluster* cluster = nullptr;
    /// Its id also labels the progress bar.
    SweepBrief brief{};
};

/// Solves the members and checks the error of a sample of them. If that is in doubt, it solves them
/// all again, each with its own check. The outcome is the same to the bit whoever works on it.
/// Throws Interrupted after Ctrl-C.
SweepOutcome run_sweep(const Sweep& sweep, const SweepWorkers& workers = {});

/// Solves the chunks that another process deals out.
void help_with_sweep(const Sweep& sweep, ChunkSource& source, std::size_t threads);

} // namespace episolve
