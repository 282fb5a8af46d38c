#include "pipeline/schema.hpp"

#include "base/text.hpp"
#include "pipeline/method_options.hpp"
#include "pipeline/model_file.hpp"
#include "pipeline/plan.hpp"
#include "registry/registry.hpp"

#include <nlohmann/json.hpp>

#include <cmath>

namespace episolve {
namespace {

using Schema = nlohmann::ordered_json;
using InstalledMethods = std::vector<std::shared_ptr<const MethodPlugin>>;

Schema reference_to(const std::string& definition) {
    return {{"$ref", "#/definitions/" + definition}};
}

Schema schema_of_key(const Key& key);

Schema schema_of_map(const std::vector<Key>& keys) {
    Schema schema{{"type", "object"}};
    for (const Key& key : keys) {
        schema["properties"][key.name] = schema_of_key(key);
        schema["additionalProperties"] = false;
        if (key.required) {
            schema["required"].push_back(key.name);
        }
    }
    return schema;
}

Schema schema_of_scalar(const Key& key) {
    if (key.choices.empty()) {
        return {{"type", Schema::array({"string", "number"})}};
    }
    Schema words = key.choices;
    for (const std::string& choice : key.choices) {
        if (const std::optional<double> number = parse_number(choice)) {
            words.push_back(*number);
        }
    }
    return {{"enum", words}};
}

Schema schema_of_key(const Key& key) {
    if (key.name == "model") {
        return reference_to("model");
    }
    Schema forms = Schema::array();
    const bool lists_maps = (key.type & Key::list) != 0 && !key.keys.empty();
    if ((key.type & (Key::text | Key::number)) != 0 ||
        ((key.type & Key::list) != 0 && !lists_maps)) {
        forms.push_back(schema_of_scalar(key));
    }
    if ((key.type & Key::boolean) != 0) {
        forms.push_back({{"type", "boolean"}});
    }
    if ((key.type & Key::list) != 0) {
        Schema list{{"type", "array"}};
        if (lists_maps || !key.choices.empty()) {
            list["items"] = lists_maps ? schema_of_map(key.keys) : schema_of_scalar(key);
            // As with a map's keys, what is said of an item binds it only if it is a map.
            list["items"].erase("type");
        }
        forms.push_back(list);
    }
    if ((key.type & Key::map) != 0) {
        forms.push_back(schema_of_map(key.keys));
    }
    if ((key.type & (Key::list | Key::map)) != 0 && !key.required) {
        forms.push_back({{"type", "null"}});
    }
    Schema schema = forms.size() == 1 ? forms[0] : Schema{{"anyOf", forms}};
    if (key.name == "flows") {
        // The keys are the user's own, and each holds a rate or a map.
        Schema flow = schema_of_map(flow_keys());
        flow.erase("type");
        schema["additionalProperties"] = flow;
        schema["items"]["additionalProperties"] = flow;
    }
    schema["description"] = key.help;
    return schema;
}

Schema schema_of_option(const episolve_option& option) {
    Schema schema{{"description", option.help}};
    const bool has_default = !std::isnan(option.fallback);
    if (option.type == EPISOLVE_OPTION_BOOLEAN) {
        schema["type"] = "boolean";
        if (has_default) {
            schema["default"] = option.fallback != 0;
        }
    } else if (option.type == EPISOLVE_OPTION_CHOICE) {
        schema["enum"] = option_words(option);
        if (has_default) {
            schema["default"] = option_text(option, option.fallback);
        }
    } else {
        // A string is an expression.
        schema["type"] = Schema::array(
            {option.type == EPISOLVE_OPTION_INTEGER ? "integer" : "number", "string"});
        for (const auto& [word, value] : {std::pair{"default", option.fallback},
                                          {"minimum", option.minimum},
                                          {"maximum", option.maximum}}) {
            if (std::isfinite(value)) {
                schema[word] = value;
            }
        }
    }
    return schema;
}

/// Ties the key `options` to the key `method`.
Schema schema_of_methods(const InstalledMethods& methods) {
    Schema schema = Schema::object();
    for (const std::shared_ptr<const MethodPlugin>& method : methods) {
        Schema rule;
        rule["if"]["properties"]["method"]["const"] = method->info.name;
        if (method->info.name != default_method_name) {
            rule["if"]["required"] = Schema::array({"method"});
        }
        Schema& options = rule["then"]["properties"]["options"];
        options["additionalProperties"] = false;
        options["properties"] = Schema::object();
        for (const episolve_option& option : method->options) {
            options["properties"][option.name] = schema_of_option(option);
        }
        schema["allOf"].push_back(rule);
        schema["properties"]["method"]["enum"].push_back(method->info.name);
    }
    return schema;
}

Schema schema_of_step(std::span<const StepKind> kinds) {
    Schema with_keys{{"type", "object"},
                     {"minProperties", 1},
                     {"maxProperties", 1},
                     {"additionalProperties", false}};
    Schema bare;
    for (const StepKind& kind : kinds) {
        Schema keys = schema_of_map(step_keys(kind));
        keys["type"] = Schema::array({"object", "null"});
        keys["description"] = kind.summary;
        if (kind.takes_method) {
            keys["allOf"] = Schema::array({reference_to("method")});
        }
        with_keys["properties"][kind.name] = keys;
        bare["enum"].push_back(kind.name);
    }
    return {{"anyOf", Schema::array({with_keys, bare})}};
}

Schema schema_of_model(const Registry& registry) {
    Schema named{{"type", "string"}, {"description", "A plugin's name or a model file's path."}};
    for (const PluginInfo& plugin : registry.list().plugins) {
        if (plugin.kind == PluginKind::model && plugin.shadowed_by.empty()) {
            named["examples"].push_back(plugin.name);
        }
    }
    return {{"anyOf", Schema::array({named, schema_of_map(model_keys())})}};
}

} // namespace

std::string pipeline_schema(std::span<const StepKind> kinds, const Registry& registry) {
    Schema schema{{"$schema", "http://json-schema.org/draft-07/schema#"},
                  {"title", "episolve pipeline"}};
    schema.update(schema_of_map(pipeline_keys()));
    schema["properties"]["steps"] = {
        {"type", "array"}, {"minItems", 1}, {"items", schema_of_step(kinds)}};
    schema["definitions"] = {{"model", schema_of_model(registry)},
                             {"method", schema_of_methods(registry.methods())}};
    return schema.dump(2, ' ', false, Schema::error_handler_t::replace);
}

} // namespace episolve
