#include "pipeline/provenance.hpp"

#include "base/text.hpp"
#include "kernel/kernel.hpp"
#include "pipeline/time_grid.hpp"
#include "registry/registry.hpp"
#include "table/results.hpp"

#include <nlohmann/json.hpp>

#include <algorithm>
#include <cmath>
#include <set>

namespace episolve {
namespace {

using ProvenanceJson = nlohmann::ordered_json;

YamlNode list_node(const WrittenList& list) {
    return {{}, std::vector<YamlNode>(list.begin(), list.end())};
}

std::optional<YamlNode> node_of_value(const Value& value) {
    if (const auto* written = std::get_if<Written>(&value)) {
        return YamlNode(*written);
    }
    if (const auto* list = std::get_if<WrittenList>(&value)) {
        return list_node(*list);
    }
    return std::nullopt;
}

void fill_in_values(std::vector<YamlEntry>& entries, const std::string& key,
                    const std::vector<NamedValue>& values, const Scenario& scenario) {
    std::vector<YamlEntry> filled;
    std::set<std::string_view> done(scenario.used_names.begin(), scenario.used_names.end());
    for (const NamedValue& value : values) {
        const std::optional<YamlNode> node = node_of_value(value.value);
        if (node && done.insert(value.name.text).second) {
            filled.push_back({value.name, *node});
        }
    }
    const YamlNode given({}, entries);
    for (const YamlEntry& entry : given.part(key).entries()) {
        if (!done.contains(entry.key.text)) {
            filled.push_back(entry);
        }
    }
    put(entries, key, YamlNode({}, std::move(filled)));
}

/// Under these keys 1.10 is a text, and not the number 1.1.
bool holds_text(const std::string& key) {
    static const std::set<std::string> keys{"caption", "column", "file",      "groups", "id",
                                            "label",   "name",   "reference", "sheet",  "text",
                                            "title",   "use",    "version",   "where"};
    return keys.contains(key);
}

ProvenanceJson json_of_scalar(const std::string& text, bool is_text) {
    const std::optional<double> number = parse_number(text);
    if (number && (!is_text || format_number(*number) == text)) {
        const bool is_whole = *number == std::floor(*number) && std::abs(*number) < 1e15;
        return is_whole ? ProvenanceJson(static_cast<std::int64_t>(*number))
                        : ProvenanceJson(*number);
    }
    return text == "true" || text == "false" ? ProvenanceJson(text == "true")
                                             : ProvenanceJson(text);
}

ProvenanceJson json_of_node(const YamlNode& node, bool is_text = false) {
    if (node.is_scalar()) {
        return json_of_scalar(node.text(), is_text);
    }
    ProvenanceJson json;
    if (node.is_list()) {
        json = ProvenanceJson::array();
        for (const YamlNode& item : node.items()) {
            json.push_back(json_of_node(item, is_text));
        }
    } else if (node.is_map()) {
        // The keys are known to be distinct, and checking each again would take quadratic time.
        ProvenanceJson::object_t object;
        object.reserve(node.entries().size());
        for (const YamlEntry& entry : node.entries()) {
            object.emplace_back(entry.key.text,
                                json_of_node(entry.value, is_text || holds_text(entry.key.text)));
        }
        json = std::move(object);
    }
    return json;
}

void list_plugin(ProvenanceJson& plugins, const PluginInfo& plugin) {
    const ProvenanceJson entry{{"name", plugin.name},
                               {"kind", kind_name(plugin.kind)},
                               {"version", plugin.version},
                               {"origin", origin_name(plugin.origin)}};
    if (std::find(plugins.begin(), plugins.end(), entry) == plugins.end()) {
        plugins.push_back(entry);
    }
}

std::string provenance_text(const ProvenanceJson& json) {
    return json.dump(-1, ' ', false, ProvenanceJson::error_handler_t::replace);
}

} // namespace

std::string_view program_version() { return EPISOLVE_VERSION; }

void fill_in_scenario(std::vector<YamlEntry>& entries, const Scenario& scenario) {
    fill_in_values(entries, "parameters", scenario.spec.parameters, scenario);
    fill_in_values(entries, "initial", scenario.spec.initial, scenario);
    put(entries, "time", time_map_of(scenario));
}

std::string provenance_of(const Plan& plan, KernelKind kernel) {
    ProvenanceJson plugins = ProvenanceJson::array();
    for (const PluginInfo& plugin : plan.plugins) {
        list_plugin(plugins, plugin);
    }
    return provenance_text({{"episolve", program_version()},
                            {"kernel", name_of(runnable(kernel))},
                            {"plugins", plugins},
                            {"pipeline", json_of_node(plan.filled)}});
}

void update_provenance(Study& study) {
    ProvenanceJson json = ProvenanceJson::parse(study.results.provenance);
    for (const PluginInfo& method : study.context.registry.methods_run()) {
        list_plugin(json["plugins"], method);
    }
    study.results.provenance = provenance_text(json);
}

} // namespace episolve
