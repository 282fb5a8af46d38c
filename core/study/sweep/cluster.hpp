// Other processes that help with sweeps.
#pragma once

#include "study/sweep/dealer.hpp"

#include <string>
#include <vector>

namespace episolve {

/// All that a helper needs, beside the pipeline, to build the same sweep.
struct SweepBrief {
    std::string step_id{};
    /// Which of the request's scenarios.
    std::size_t scenario = 0;
    bool checks_all = false;
    /// The values of the estimates in use, and a column for each drawn name.
    std::vector<double> estimates{};
    std::vector<std::vector<double>> draws{};
    /// Numbers that tell one sweep from another.
    std::vector<double> fingerprint{};
};

class Cluster {
public:
    virtual ~Cluster() = default;
    /// Passes chunks to the helpers as they come free. Returns when the dealer is exhausted and all
    /// that they took is delivered. It runs beside this process's own workers.
    virtual void share(const SweepBrief& brief, ChunkDealer& dealer) = 0;
};

} // namespace episolve
