// What is known of a plugin without running it.
#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace episolve {

enum class PluginKind { model, method, reader };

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
    /// A reader's, as ".xml|.sbml".
    std::string endings{};
};

/// "model", "method" or "reader".
std::string_view kind_name(PluginKind kind);
/// Anything else is taken for a method.
PluginKind plugin_kind_named(std::string_view name);
/// "--plugin-path", "EPISOLVE_PLUGIN_PATH", "user", "bundled" or "process".
std::string_view origin_name(PluginOrigin origin);

/// Up to 64 ASCII letters, digits, '-' and '_', the first a letter. Such a name is safe as a
/// file's.
bool is_plugin_name(std::string_view name);
/// Whether the name ends in .yaml or .yml.
bool is_model_file(const std::filesystem::path& file);

/// Whether a reader may claim this ending: it is none of episolve's own.
bool is_foreign_ending(std::string_view ending);
std::vector<std::string> endings_of(const PluginInfo& reader);
/// Whether the plugin is a reader that claims the file's ending, in either case.
bool claims(const PluginInfo& plugin, const std::filesystem::path& file);

inline constexpr const char* pack_extension = ".episolve";
inline bool is_pack_file(const std::filesystem::path& file) {
    return file.extension() == pack_extension;
}

} // namespace episolve
