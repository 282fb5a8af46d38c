// All that the registry needs to know of the machine. The host finds it out.
#pragma once

#include "registry/plugin_info.hpp"

#include <chrono>
#include <filesystem>
#include <vector>

namespace episolve {

struct PluginFolder {
    std::filesystem::path path;
    PluginOrigin origin = PluginOrigin::command_line;
};

struct PluginSettings {
    /// In the order of the search. Those that do not exist are passed over.
    std::vector<PluginFolder> folders{};
    /// The program that loads a library on trial, in a process of its own: see prober.hpp.
    std::filesystem::path prober{};
    /// Keeps verdicts on files, and unpacked packs, from one start to the next. Empty for none.
    std::filesystem::path cache{};
    /// Where other packs are unpacked, for as long as the registry lives.
    std::filesystem::path temporary = "/tmp";
    /// For loading one library.
    std::chrono::seconds probe_limit{10};
};

} // namespace episolve
