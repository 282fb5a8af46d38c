#include "process/folders.hpp"

#include "base/error.hpp"

#include <cstdlib>
#include <sstream>
#include <string>

namespace episolve {
namespace fs = std::filesystem;
namespace {

std::string environment_value(const char* variable) {
    const char* value = std::getenv(variable);
    return value == nullptr ? "" : value;
}

/// By the XDG conventions; empty if the user has no home. A relative value is passed over, as it
/// would make the search depend on the working directory.
fs::path xdg_folder(const char* variable, const char* below_home) {
    if (const fs::path folder = environment_value(variable); folder.is_absolute()) {
        return folder / "episolve";
    }
    const fs::path home = environment_value("HOME");
    return home.is_absolute() ? home / below_home / "episolve" : fs::path();
}

} // namespace

fs::path running_program() { return fs::read_symlink("/proc/self/exe"); }

fs::path installation_of(const fs::path& program) { return program.parent_path().parent_path(); }

PluginSettings plugin_settings(const fs::path& program, const std::vector<fs::path>& given) {
    PluginSettings settings{.prober = program, .cache = xdg_folder("XDG_CACHE_HOME", ".cache")};
    if (const fs::path folder = environment_value("TMPDIR"); folder.is_absolute()) {
        settings.temporary = folder;
    }
    for (const fs::path& folder : given) {
        if (std::error_code error; !fs::is_directory(folder, error)) {
            throw InputError({}, "--plugin-path: '" + folder.string() + "' is not a folder");
        }
        settings.folders.push_back({folder, PluginOrigin::command_line});
    }
    // Unlike in PATH, an empty entry does not mean the working directory.
    std::istringstream listed(environment_value("EPISOLVE_PLUGIN_PATH"));
    for (std::string folder; std::getline(listed, folder, ':');) {
        settings.folders.push_back({folder, PluginOrigin::environment});
    }
    if (const fs::path data = xdg_folder("XDG_DATA_HOME", ".local/share"); !data.empty()) {
        settings.folders.push_back({data / "plugins", PluginOrigin::user});
    }
    settings.folders.push_back(
        {installation_of(program) / EPISOLVE_PLUGIN_DIR, PluginOrigin::bundled});
    return settings;
}

} // namespace episolve
