// What is known of a plugin without running it.
#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>

namespace episolve {

enum class PluginKind { model, method };

/// Where a plugin was found, in the order of the search; or that the host has it in memory.
enum class PluginOrigin { command_line, environment, user, bundled, process };

struct PluginInfo {
    PluginKind kind = PluginKind::method;
    std::string name{}, version{}, summary{}, licence{}, citation{};
    /// A method's: EPISOLVE_STIFF and the like, and its order of convergence.
    std::uint32_t flags = 0, order = 0;
    std::filesystem::path file{};
    PluginOrigin origin = PluginOrigin::bundled;
    /// The file that is used in this one's place. Empty for a plugin in use.
    std::filesystem::path shadowed_by{};
};

/// "model" or "method".
std::string_view kind_name(PluginKind kind);
/// "--plugin-path", "EPISOLVE_PLUGIN_PATH", "user", "bundled" or "process".
std::string_view origin_name(PluginOrigin origin);

/// Up to 64 ASCII letters, digits, '-' and '_', the first a letter. Such a name is safe as a
/// file's.
bool is_plugin_name(std::string_view name);
/// Whether the name ends in .yaml or .yml.
bool is_model_file(const std::filesystem::path& file);

inline constexpr const char* pack_extension = ".episolve";
inline bool is_pack_file(const std::filesystem::path& file) {
    return file.extension() == pack_extension;
}

} // namespace episolve
