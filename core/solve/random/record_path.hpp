// One random path with all that the solve step reports of it.
#pragma once

#include "solve/record.hpp"

#include <cstdint>

namespace episolve {

/// As `record_run`, for a run of a random kind. The path is that of a sweep's first member with the
/// same seed. It has no residuals, peaks or error estimate.
RecordedRun record_path(const RunRequest& request, std::uint64_t seed);

} // namespace episolve
