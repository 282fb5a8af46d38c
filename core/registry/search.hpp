// The folders that hold plugins, and what each file in them turned out to be.
#pragma once

#include "registry/probe.hpp"
#include "registry/registry.hpp"
#include "registry/temporary_folder.hpp"

#include <optional>

namespace episolve {

/// Within a folder, a file named as its plugin wins, so most searches examine no other. Each file
/// is examined once. Safe across threads.
class PluginSearch {
public:
    /// Both must outlive it.
    PluginSearch(const PluginSettings& settings, const ModelReader& reader);

    std::optional<PluginInfo> find(PluginKind kind, const std::string& name);
    /// The first method in use that `suits`, with the bundled folder searched first.
    std::optional<PluginInfo> first_method(const std::function<bool(const PluginInfo&)>& suits);
    std::optional<PluginInfo> reader_for(const std::filesystem::path& file);
    /// In the order of the search.
    std::vector<PluginInfo> everything();
    std::vector<SkippedFile> skipped();

    /// Any file, in the folders or not, whatever the cache holds.
    [[nodiscard]] Verdict examine_afresh(const std::filesystem::path& file);
    /// See `Registry`.
    [[nodiscard]] std::filesystem::path model_file(const std::filesystem::path& file);
    void forget(const std::filesystem::path& file) const;

private:
    // These are called under the lock.
    std::optional<PluginInfo> find(PluginKind kind, const std::string& name, Prober& prober);
    std::optional<PluginInfo> reader_for(const std::filesystem::path& file, Prober& prober);
    /// But for models, the libraries alone.
    std::vector<std::filesystem::path> files_in(const PluginFolder& folder, PluginKind kind);
    /// Those that a reader claims, with this stem if one is given.
    std::vector<std::filesystem::path> foreign_files_in(const PluginFolder& folder,
                                                        const std::optional<std::string>& stem,
                                                        Prober& prober);
    const Verdict& verdict_on(const std::filesystem::path& file, PluginOrigin origin,
                              Prober& prober);
    [[nodiscard]] Verdict examine(const std::filesystem::path& file, Prober& prober);
    [[nodiscard]] Verdict examine_model(const std::filesystem::path& file, Prober& prober);
    /// Into the cache if the pack is in one of the folders, and otherwise for a while.
    std::filesystem::path unpack_model(const std::filesystem::path& pack);

    const PluginSettings& settings_;
    const ModelReader& reader_;
    /// Those that exist, each once and by its canonical path.
    std::vector<PluginFolder> folders_;
    std::mutex mutex_;
    std::map<std::filesystem::path, Verdict> verdicts_;
    std::optional<TemporaryFolder> temporary_;
};

} // namespace episolve
