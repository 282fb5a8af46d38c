// Where episolve's files are, by this process's program and environment.
#pragma once

#include "registry/settings.hpp"

#include <filesystem>
#include <vector>

namespace episolve {

std::filesystem::path running_program();
/// The folder above the program's own, wherever it was installed or moved.
std::filesystem::path installation_of(const std::filesystem::path& program);

/// The `given` folders, those in EPISOLVE_PLUGIN_PATH, the user's, and the one bundled with
/// `program`, which must be able to `serve_probes`. Throws InputError if a given folder is missing.
PluginSettings plugin_settings(const std::filesystem::path& program,
                               const std::vector<std::filesystem::path>& given = {});

} // namespace episolve
