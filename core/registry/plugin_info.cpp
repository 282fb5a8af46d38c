#include "registry/plugin_info.hpp"

#include <algorithm>

namespace episolve {

std::string_view kind_name(PluginKind kind) {
    return kind == PluginKind::model ? "model" : "method";
}

std::string_view origin_name(PluginOrigin origin) {
    switch (origin) {
    case PluginOrigin::command_line: return "--plugin-path";
    case PluginOrigin::environment: return "EPISOLVE_PLUGIN_PATH";
    case PluginOrigin::process: return "process";
    case PluginOrigin::user: return "user";
    case PluginOrigin::bundled: break;
    }
    return "bundled";
}

bool is_plugin_name(std::string_view name) {
    constexpr std::size_t longest = 64;
    const auto is_letter = [](char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); };
    return !name.empty() && name.size() <= longest && is_letter(name.front()) &&
           std::ranges::all_of(name, [&](char c) {
               return is_letter(c) || (c >= '0' && c <= '9') || c == '-' || c == '_';
           });
}

bool is_model_file(const std::filesystem::path& file) {
    return file.extension() == ".yaml" || file.extension() == ".yml";
}

} // namespace episolve
