// Where a model comes from: a plugin, a file, or a map written in place, and what it extends.
#pragma once

#include "model/spec.hpp"
#include "pipeline/values.hpp"
#include "registry/plugin_info.hpp"

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace episolve {

class Registry;

/// YAML is read in two rounds, as its dates need an origin that a pipeline may change.
class ModelSource {
public:
    /// `model` is a plugin's name, a path or a map. Throws InputError.
    ModelSource(const YamlNode& model, const Registry& registry);
    /// Without a registry, a base that is a plugin is left out, and `read` gives only the model's
    /// name, summary and the like.
    ModelSource(const std::filesystem::path& file, const Registry* registry);

    [[nodiscard]] const std::vector<PluginInfo>& plugins() const { return plugins_; }
    /// The `time` maps, each of which overrides those before it.
    [[nodiscard]] std::vector<YamlNode> times() const;
    /// Leaves `time` to the caller, who may change the parameters that it uses.
    [[nodiscard]] ModelSpec read(const DateOrigin& origin) const;

private:
    struct Layer {
        YamlNode map;
        std::string fallback_name;
        /// Empty if it is written in place.
        std::filesystem::path file{};
    };

    void add(const YamlNode& model, const Registry* registry);
    void add(const std::filesystem::path& file, const std::string& name, const Place& named_at,
             const Registry* registry);
    void add(Layer layer, const Registry* registry);

    /// The model, and then what it extends, and so on.
    std::vector<Layer> layers_;
    /// The model of a library or a reader, beneath them all.
    std::optional<ModelSpec> library_;
    bool lacks_base_ = false;
    std::vector<PluginInfo> plugins_;
};

} // namespace episolve
