// Finds models, methods and readers.
#pragma once

#include "model/spec.hpp"
#include "registry/method.hpp"
#include "registry/plugin_info.hpp"
#include "registry/settings.hpp"

#include <filesystem>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

namespace episolve {

class PluginSearch;
class Registry;

/// Reads a YAML model, and finds in `bases` the plugin that it extends. During a search that is
/// null, as only the model's name and description are wanted. Throws InputError.
using ModelReader =
    std::function<ModelSpec(const std::filesystem::path& file, const Registry* bases)>;

/// From a library, or through the `ModelReader` if it has a `model_file`.
struct ModelPlugin {
    PluginInfo info;
    ModelSpec spec;
};

struct SkippedFile {
    std::filesystem::path file;
    std::string cause;
};

struct Listing {
    /// Models, methods and readers, each by name. A shadowed plugin follows the one in use.
    std::vector<PluginInfo> plugins;
    std::vector<SkippedFile> skipped;
};

/// It opens nothing until asked, and loads only the libraries asked for. It takes nothing from the
/// process but what is in its settings, and changes nothing there. Safe across threads.
class Registry {
public:
    /// Without a reader, model files and packs are passed over.
    explicit Registry(PluginSettings settings, ModelReader reader = {});
    ~Registry();
    Registry(const Registry&) = delete;
    Registry& operator=(const Registry&) = delete;

    [[nodiscard]] const PluginSettings& settings() const { return settings_; }

    /// Plugins that are in no file, and win over those that are. Each needs an `info.file` of its
    /// own, as a label. Call these before any other thread has the registry.
    void adopt(std::shared_ptr<const MethodPlugin> method);
    void adopt(std::shared_ptr<const ModelPlugin> model);

    /// For an unknown name, these throw InputError with a suggestion and any skipped files.
    [[nodiscard]] PluginInfo require(PluginKind kind, const Written& name) const;
    [[nodiscard]] std::shared_ptr<const MethodPlugin> method(const Written& name) const;
    [[nodiscard]] ModelPlugin model(const Written& name) const;
    /// The first method that solves problems of this `kind`, and has all the flags `with` and none
    /// of `without`, or null. Bundled methods come first, by the names of their files, and the
    /// search stops at the match.
    [[nodiscard]] std::shared_ptr<const MethodPlugin>
    first_method(unsigned with, unsigned without = 0, unsigned kind = EPISOLVE_ORDINARY) const;

    /// The first reader in use that claims the file's ending. It loads no library into this
    /// process.
    [[nodiscard]] std::optional<PluginInfo> reader_for(const std::filesystem::path& file) const;

    /// Everything in the folders. It loads no library into this process.
    [[nodiscard]] Listing list() const;
    /// Loads every method in use, sorted by name.
    [[nodiscard]] std::vector<std::shared_ptr<const MethodPlugin>> methods() const;
    /// Those of the loaded methods that have solved anything, in the order of their files' names.
    [[nodiscard]] std::vector<PluginInfo> methods_run() const;
    /// The unusable files that searches have met so far, for a warning.
    [[nodiscard]] std::vector<SkippedFile> skipped() const;

    /// Describes a file anywhere, afresh. Throws InputError with the cause if it is no plugin.
    [[nodiscard]] PluginInfo inspect(const std::filesystem::path& file) const;
    /// These take what `list` or `inspect` gave, and throw InputError.
    [[nodiscard]] std::shared_ptr<const MethodPlugin> load_method(const PluginInfo& info) const;
    [[nodiscard]] ModelPlugin load_model(const PluginInfo& info) const;
    /// The file that states a model: its own file, or the one in its pack, which is unpacked for
    /// this. Empty for a library.
    [[nodiscard]] std::filesystem::path model_file(const PluginInfo& info) const;

    /// Deletes what the cache holds of a pack that has been removed or replaced.
    void forget(const std::filesystem::path& file) const;

private:
    PluginSettings settings_;
    ModelReader reader_;
    std::unique_ptr<PluginSearch> search_;
    std::vector<PluginInfo> adopted_;
    std::map<std::filesystem::path, std::shared_ptr<const ModelPlugin>> adopted_models_;
    mutable std::mutex mutex_;
    mutable std::map<std::filesystem::path, std::shared_ptr<const MethodPlugin>> loaded_;
};

} // namespace episolve
