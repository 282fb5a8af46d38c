#include "pipeline/model_source.hpp"

#include "base/file.hpp"
#include "base/limits.hpp"
#include "pipeline/model_file.hpp"
#include "registry/reader.hpp"
#include "registry/registry.hpp"

#include <algorithm>

namespace episolve {

ModelSource::ModelSource(const YamlNode& model, const Registry& registry) { add(model, &registry); }

ModelSource::ModelSource(const std::filesystem::path& file, const Registry* registry) {
    add(file, file.stem().string(), {}, registry);
}

void ModelSource::add(const std::filesystem::path& file, const std::string& name,
                      const Place& named_at, const Registry* registry) {
    const std::optional<PluginInfo> reader =
        registry != nullptr ? registry->reader_for(file) : std::nullopt;
    if (reader) {
        plugins_.push_back(*reader);
        library_ = ReaderPlugin(*reader).read(file, named_at);
        library_->name = name;
    } else if (registry == nullptr && !layers_.empty() &&
               is_foreign_ending(file.extension().native())) {
        // There is no asking for a reader, but a base that is missing is still a fault.
        read_bytes(file, limits::foreign_file_bytes, named_at);
        lacks_base_ = true;
    } else {
        add(Layer{read_yaml(file, named_at), name, file}, registry);
    }
}

void ModelSource::add(const YamlNode& model, const Registry* registry) {
    if (model.is_map()) {
        add(Layer{model, "model"}, registry);
    } else if (model.text().ends_with(".so")) {
        model.fail("a pipeline cannot load a library; install it, or give its folder to "
                   "--plugin-path, and write the model's name here");
    } else if (!is_pack_file(model.text()) &&
               model.text().find_first_of("./\\") != std::string::npos) {
        const std::filesystem::path file = model.path();
        add(file, file.stem().string(), model.place(), registry);
    } else if (registry == nullptr) {
        lacks_base_ = true;
    } else {
        const PluginInfo info =
            is_pack_file(model.text())
                ? registry->inspect(model.path())
                : registry->require(PluginKind::model, plain_name(model.written()));
        plugins_.push_back(info);
        if (const std::filesystem::path file = registry->model_file(info); !file.empty()) {
            add(file, info.name, model.place(), registry);
        } else {
            library_ = registry->load_model(info).spec;
        }
    }
}

void ModelSource::add(Layer layer, const Registry* registry) {
    const bool is_repeated = std::ranges::any_of(layers_, [&](const Layer& known) {
        std::error_code unreadable;
        return std::filesystem::equivalent(known.file, layer.file, unreadable);
    });
    if (is_repeated) {
        layers_.back().map.part("extends").fail("this model extends itself");
    }
    const YamlNode base = layer.map.part("extends");
    layers_.push_back(std::move(layer));
    if (!base.is_null()) {
        limits::check(static_cast<double>(layers_.size()), limits::extended_models,
                      "models that extend each other", base.place());
        add(base, registry);
    }
}

std::vector<YamlNode> ModelSource::times() const {
    std::vector<YamlNode> maps;
    for (auto layer = layers_.rbegin(); !lacks_base_ && layer != layers_.rend(); ++layer) {
        maps.push_back(layer->map.part("time"));
    }
    return maps;
}

ModelSpec ModelSource::read(const DateOrigin& origin) const {
    if (lacks_base_) {
        return read_model_heading(layers_[0].map, layers_[0].fallback_name);
    }
    ModelSpec spec = library_.value_or(ModelSpec());
    for (auto layer = layers_.rbegin(); layer != layers_.rend(); ++layer) {
        spec = read_model(layer->map, layer->fallback_name, origin, std::move(spec));
    }
    spec.origin = origin ? std::optional(parse_origin(*origin)) : std::nullopt;
    return spec;
}

} // namespace episolve
