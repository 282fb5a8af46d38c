// The commands that show what is installed.
#include "base/text.hpp"
#include "cli/commands.hpp"
#include "cli/messages.hpp"
#include "model/description.hpp"
#include "model/model.hpp"
#include "pipeline/plan.hpp"
#include "registry/pack.hpp"
#include "registry/reader.hpp"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <iostream>

namespace episolve {
namespace {

std::string plural_of(PluginKind kind) { return std::string(kind_name(kind)) + "s"; }

Listing listing_with_warnings(const Registry& registry) {
    Listing listing = registry.list();
    for (const SkippedFile& skipped : listing.skipped) {
        print_warning(warning_of(skipped));
    }
    return listing;
}

nlohmann::ordered_json json_of_plugins(const std::vector<PluginInfo>& plugins) {
    auto json = nlohmann::ordered_json::array();
    for (const PluginInfo& plugin : plugins) {
        json.push_back({{"name", plugin.name},
                        {"kind", kind_name(plugin.kind)},
                        {"version", plugin.version},
                        {"summary", plugin.summary},
                        {"licence", plugin.licence},
                        {"citation", plugin.citation},
                        {"origin", origin_name(plugin.origin)},
                        {"file", plugin.file.string()},
                        {"shadowed_by", nullptr}});
        if (plugin.kind == PluginKind::reader) {
            json.back()["endings"] = endings_of(plugin);
        }
        if (!plugin.shadowed_by.empty()) {
            json.back()["shadowed_by"] = plugin.shadowed_by.string();
        }
    }
    return json;
}

void print_plugins(const std::vector<PluginInfo>& plugins) {
    std::size_t name = 0, version = 0, origin = 0, licence = 0;
    for (const PluginInfo& plugin : plugins) {
        name = std::max(name, plugin.name.size());
        version = std::max(version, plugin.version.size());
        origin = std::max(origin, origin_name(plugin.origin).size());
        licence = std::max(licence, plugin.licence.size());
    }
    for (const PluginInfo& plugin : plugins) {
        std::cout << fmt::format("  {:{}}  {:{}}  {:{}}  {:{}}  {}\n", plugin.name, name,
                                 plugin.version, version, origin_name(plugin.origin), origin,
                                 plugin.licence, licence, plugin.summary);
        const std::string notes[] = {
            shortened(plugin.citation, std::max<std::size_t>(name, 90) - name),
            plugin.shadowed_by.empty() ? "" : "shadowed by " + plugin.shadowed_by.string()};
        for (const std::string& note : notes) {
            std::cout << (note.empty() ? "" : fmt::format("  {:{}}  {}\n", "", name, note));
        }
    }
}

void print_field(std::string_view name, std::string_view text) {
    if (!text.empty()) {
        std::cout << fmt::format("  {:<10}{}\n", name, text);
    }
}

void print_method(const MethodPlugin& method) {
    std::vector<std::string> traits;
    for (const auto& [flag, words] : {std::pair{EPISOLVE_ADAPTIVE, "chooses its own steps"},
                                      {EPISOLVE_STIFF, "suits stiff problems"},
                                      {EPISOLVE_ONE_POLYNOMIAL, "gives one polynomial"},
                                      {EPISOLVE_NEEDS_GRAPH, "cannot run an opaque model"},
                                      {EPISOLVE_ORDINARY, "solves ordinary problems"},
                                      {EPISOLVE_FRACTIONAL, "solves problems of fractional order"},
                                      {EPISOLVE_STOCHASTIC, "runs flows as random jumps"},
                                      {EPISOLVE_NOISY, "solves flows with noise"}}) {
        if (method.has_flag(flag)) {
            traits.emplace_back(words);
        }
    }
    print_field("order", method.table.order != 0 ? std::to_string(method.table.order) : "");
    print_field("traits", join(traits, "; "));
    std::cout << (method.options.empty() ? "" : "\noptions:\n");
    for (const episolve_option& option : method.options) {
        const std::string fallback = option_text(option, option.fallback);
        std::cout << fmt::format("  {}: {}{}\n      {}\n", option.name, option_rule(option),
                                 fallback.empty() ? "" : "; default " + fallback, option.help);
    }
}

void print_model(const ModelSpec& spec) {
    const ModelDescription description = describe_model(spec);
    std::ranges::for_each(spec.warnings, print_warning);
    if (spec.to) {
        print_field("time", fmt::format("{} to {}", spec.from.value_or(0), *spec.to));
    }
    std::cout << '\n' << to_text(description);
}

void print_plugin(const PluginInfo& plugin, const Listing& listing, const Registry& registry,
                  bool installed) {
    std::cout << fmt::format("{} ({}){}{}\n", plugin.name, kind_name(plugin.kind),
                             plugin.summary.empty() ? "" : ": ", plugin.summary);
    print_field("version", plugin.version);
    print_field("licence", plugin.licence);
    print_field("citation", plugin.citation);
    print_field("origin", installed ? origin_name(plugin.origin) : "");
    print_field("file", plugin.file.string());
    if (is_pack_file(plugin.file)) {
        print_field("holds", join(files_in_pack(plugin.file)));
        print_field("unpacked",
                    installed ? registry.model_file(plugin).parent_path().string() : "");
    }
    for (const PluginInfo& other : listing.plugins) {
        if (other.shadowed_by == plugin.file) {
            print_field("shadows", other.file.string());
        }
    }
    if (plugin.kind == PluginKind::method) {
        print_method(*registry.load_method(plugin));
    } else if (plugin.kind == PluginKind::reader) {
        print_field("reads", join(endings_of(plugin)));
        print_field("writes", ReaderPlugin(plugin).can_write() ? join(endings_of(plugin)) : "");
    } else {
        print_model(registry.load_model(plugin).spec);
    }
}

} // namespace

int list_command(const Arguments& arguments, const Registry& registry) {
    const Listing listing = listing_with_warnings(registry);
    auto json = nlohmann::ordered_json::object();
    for (const PluginKind kind : {PluginKind::model, PluginKind::method, PluginKind::reader}) {
        if (!arguments.kind.empty() && arguments.kind != plural_of(kind)) {
            continue;
        }
        std::vector<PluginInfo> plugins = listing.plugins;
        std::erase_if(plugins, [&](const PluginInfo& plugin) { return plugin.kind != kind; });
        if (arguments.json) {
            json[plural_of(kind)] = json_of_plugins(plugins);
        } else {
            std::cout << plural_of(kind) << '\n';
            print_plugins(plugins);
        }
    }
    if (arguments.json) {
        std::cout << json.dump(2, ' ', false, nlohmann::ordered_json::error_handler_t::replace)
                  << '\n';
    }
    return 0;
}

int describe_command(const Arguments& arguments, const Registry& registry) {
    const std::string& name = arguments.subject;
    if (name.find_first_of("./") != std::string::npos) {
        print_plugin(registry.inspect(name), {}, registry, false);
        return 0;
    }
    const Listing listing = listing_with_warnings(registry);
    std::vector<std::string> others;
    bool found = false;
    for (const PluginInfo& plugin : listing.plugins) {
        if (plugin.name != name) {
            others.push_back(plugin.name);
        } else if (plugin.shadowed_by.empty()) {
            std::cout << (found ? "\n" : "");
            print_plugin(plugin, listing, registry, true);
            found = true;
        }
    }
    if (!found) {
        const std::string nearest = suggestion(name, others);
        throw InputError({},
                         fmt::format("no model, method or reader is named '{}'{}", shortened(name),
                                     nearest.empty() ? "; 'episolve list' shows them" : nearest));
    }
    return 0;
}

} // namespace episolve
