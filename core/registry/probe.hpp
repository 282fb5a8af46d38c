// Finds out what a library holds, without loading it into this process.
#pragma once

#include "registry/prober.hpp"
#include "registry/verdict.hpp"

#include <chrono>
#include <filesystem>

namespace episolve {

/// Has the prober load the library.
Verdict probe_library(const std::filesystem::path& file, Prober& prober,
                      std::chrono::seconds limit);

/// The first field of that request, and the prober's part in it.
inline constexpr const char* probe_request = "probe";
Message answer_probe(const Message& request);

} // namespace episolve
