#include "registry/plugin_info.hpp"

#include "base/text.hpp"

#include <algorithm>

namespace episolve {

std::string_view kind_name(PluginKind kind) {
    return kind == PluginKind::model ? "model" : kind == PluginKind::reader ? "reader" : "method";
}

PluginKind plugin_kind_named(std::string_view name) {
    return name == "model"    ? PluginKind::model
           : name == "reader" ? PluginKind::reader
                              : PluginKind::method;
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

bool is_foreign_ending(std::string_view ending) {
    return ending.size() > 1 && ending != ".yaml" && ending != ".yml" && ending != ".so" &&
           ending != pack_extension;
}

std::vector<std::string> endings_of(const PluginInfo& reader) {
    std::vector<std::string> endings;
    for (std::size_t begin = 0, end = 0; end < reader.endings.size(); begin = end + 1) {
        end = std::min(reader.endings.find('|', begin), reader.endings.size());
        endings.push_back(reader.endings.substr(begin, end - begin));
    }
    return endings;
}

bool claims(const PluginInfo& plugin, const std::filesystem::path& file) {
    return plugin.kind == PluginKind::reader &&
           std::ranges::count(endings_of(plugin), lower_case(file.extension().native())) > 0;
}

} // namespace episolve
