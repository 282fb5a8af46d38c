// What a file turned out to be, and how that is kept from one start to the next.
#pragma once

#include "registry/channel.hpp"
#include "registry/plugin_info.hpp"

#include <filesystem>
#include <functional>
#include <optional>
#include <string>

namespace episolve {

struct Verdict {
    PluginInfo info{};
    /// Why the file is of no use. Empty for a plugin.
    std::string cause{};
};

/// Where the plugin was found, and what shadows it, are left out.
Message message_of(const Verdict& verdict);
/// From the start of the message. Nothing if it is too short.
std::optional<Verdict> verdict_in(const Message& message);

/// The file's own name in a folder of the cache.
std::string cache_key(const std::filesystem::path& file);

/// Keeps the verdict on a sound plugin in `cache` until the file changes, so that later starts pay
/// for one small read. A fault is never kept: a busy machine or a missing library may be its cause.
Verdict cached_verdict(const std::filesystem::path& file, const std::filesystem::path& cache,
                       const std::function<Verdict()>& examine);

} // namespace episolve
