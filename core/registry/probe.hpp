// Finds out what a library holds, without loading it into this process.
#pragma once

#include "registry/plugin_info.hpp"
#include "registry/prober.hpp"

#include <chrono>
#include <filesystem>
#include <optional>
#include <string>

namespace episolve {

struct Verdict {
    PluginInfo info{};
    /// Why the file is of no use. Empty for a plugin.
    std::string cause{};
};

/// For the prober and the cache. Where a plugin was found, and what shadows it, are left out.
Message message_of(const Verdict& verdict);
/// From the start of the message. Nothing if it is too short.
std::optional<Verdict> verdict_in(const Message& message);

/// Has the prober load the library. What the library itself said is kept in the folder `cache`,
/// unless that is empty, until the file changes: later starts pay for one small read. A crash or a
/// delay may be the machine's doing, and is not kept.
Verdict probe_library(const std::filesystem::path& file, Prober& prober, std::chrono::seconds limit,
                      const std::filesystem::path& cache);

/// The first field of that request, and the prober's part in it.
inline constexpr const char* probe_request = "probe";
Message answer_probe(const Message& request);

} // namespace episolve
