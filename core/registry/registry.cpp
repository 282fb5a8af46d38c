#include "registry/registry.hpp"

#include "registry/declarations.hpp"
#include "registry/kinds.hpp"
#include "registry/library.hpp"
#include "registry/search.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <optional>
#include <tuple>

namespace episolve {
namespace fs = std::filesystem;
namespace {

std::string why_not_found(PluginKind kind, const std::string& name, const Listing& listing) {
    std::vector<std::string> names;
    std::string hint;
    for (const PluginInfo& plugin : listing.plugins) {
        if (plugin.kind == kind) {
            names.push_back(plugin.name);
        } else if (plugin.name == name) {
            hint = fmt::format("; that is a {}", kind_name(plugin.kind));
        }
    }
    if (hint.empty()) {
        hint = suggestion(name, names);
    }
    if (hint.empty()) {
        hint = fmt::format("; 'episolve list {}s' shows those that are installed", kind_name(kind));
    }
    for (const SkippedFile& skipped : listing.skipped) {
        hint += fmt::format("\n  skipped {}: {}", skipped.file.string(), skipped.cause);
    }
    return fmt::format("unknown {} '{}'{}", kind_name(kind), name, hint);
}

} // namespace

Registry::Registry(PluginSettings settings, ModelReader reader)
    : settings_(std::move(settings)), reader_(std::move(reader)),
      search_(std::make_unique<PluginSearch>(settings_, reader_)) {}

Registry::~Registry() = default;

void Registry::adopt(std::shared_ptr<const MethodPlugin> method) {
    adopted_.push_back(method->info);
    loaded_[adopted_.back().file] = std::move(method);
}

void Registry::adopt(std::shared_ptr<const ModelPlugin> model) {
    adopted_.push_back(model->info);
    adopted_models_[adopted_.back().file] = std::move(model);
}

PluginInfo Registry::require(PluginKind kind, const Written& name) const {
    for (const PluginInfo& plugin : adopted_) {
        if (plugin.kind == kind && plugin.name == name.text) {
            return plugin;
        }
    }
    const std::optional<PluginInfo> found = search_->find(kind, name.text);
    if (!found) {
        throw InputError(name.place, why_not_found(kind, name.text, list()));
    }
    return *found;
}

std::shared_ptr<const MethodPlugin> Registry::method(const Written& name) const {
    return load_method(require(PluginKind::method, name));
}

ModelPlugin Registry::model(const Written& name) const {
    return load_model(require(PluginKind::model, name));
}

std::shared_ptr<const MethodPlugin> Registry::first_method(unsigned with, unsigned without,
                                                           unsigned kind) const {
    const std::optional<PluginInfo> found = search_->first_method([&](const PluginInfo& method) {
        return (method.flags & (with | without)) == with && solves(method.flags, kind);
    });
    return found ? load_method(*found) : nullptr;
}

std::optional<PluginInfo> Registry::reader_for(const fs::path& file) const {
    return search_->reader_for(file);
}

Listing Registry::list() const {
    std::vector<PluginInfo> plugins = search_->everything();
    plugins.insert(plugins.begin(), adopted_.begin(), adopted_.end());
    const auto identity = [](const PluginInfo& p) { return std::tie(p.kind, p.name); };
    std::ranges::stable_sort(plugins, {}, identity);
    const PluginInfo* in_use = nullptr;
    for (PluginInfo& plugin : plugins) {
        if (in_use != nullptr && identity(*in_use) == identity(plugin)) {
            plugin.shadowed_by = in_use->file;
        } else {
            in_use = &plugin;
        }
    }
    return {std::move(plugins), skipped()};
}

std::vector<std::shared_ptr<const MethodPlugin>> Registry::methods() const {
    std::vector<std::shared_ptr<const MethodPlugin>> loaded;
    for (const PluginInfo& plugin : list().plugins) {
        if (plugin.kind == PluginKind::method && plugin.shadowed_by.empty()) {
            loaded.push_back(load_method(plugin));
        }
    }
    return loaded;
}

std::vector<PluginInfo> Registry::methods_run() const {
    const std::scoped_lock lock(mutex_);
    std::vector<PluginInfo> run;
    for (const auto& [file, method] : loaded_) {
        if (method->has_run) {
            run.push_back(method->info);
        }
    }
    return run;
}

std::vector<SkippedFile> Registry::skipped() const { return search_->skipped(); }

PluginInfo Registry::inspect(const fs::path& file) const {
    Verdict verdict = search_->examine_afresh(fs::absolute(file));
    verdict.info.origin = PluginOrigin::command_line;
    if (!verdict.cause.empty()) {
        throw InputError(place_of_file(file), verdict.cause);
    }
    return verdict.info;
}

std::shared_ptr<const MethodPlugin> Registry::load_method(const PluginInfo& info) const {
    const std::scoped_lock lock(mutex_);
    if (!loaded_.contains(info.file)) {
        const std::shared_ptr<MethodPlugin> method = adopt_method(open_probed(info));
        method->info = info;
        loaded_[info.file] = method;
    }
    return loaded_[info.file];
}

ModelPlugin Registry::load_model(const PluginInfo& info) const {
    if (info.origin == PluginOrigin::process) {
        return *adopted_models_.at(info.file);
    }
    const fs::path file = model_file(info);
    if (file.empty()) {
        return {info, record_declarations(*open_probed(info).model, info)};
    }
    ModelPlugin model{info, reader_(file, this)};
    model.spec.name = info.name;
    return model;
}

fs::path Registry::model_file(const PluginInfo& info) const {
    try {
        return search_->model_file(info.file);
    } catch (const InputError& error) {
        throw InputError(place_of_file(info.file), error.message());
    }
}

void Registry::forget(const fs::path& file) const { search_->forget(file); }

} // namespace episolve
