#include "registry/search.hpp"

#include "registry/library.hpp"
#include "registry/pack.hpp"
#include "registry/reader.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <system_error>

namespace episolve {
namespace fs = std::filesystem;
namespace {

fs::path folder_in_cache(const fs::path& pack, const fs::path& cache) {
    return cache / "packs" / cache_key(pack);
}

/// With its place, which is only a line if it is in `file` itself.
std::string cause_in(const InputError& error, const fs::path& file) {
    const Place& place = error.place();
    if (place.line == 0) {
        return error.message();
    }
    const bool elsewhere = place.source && place.source->name != file;
    return fmt::format("{}line {}: {}", elsewhere ? place.source->name + ", " : "", place.line,
                       error.message());
}

} // namespace

PluginSearch::PluginSearch(const PluginSettings& settings, const ModelReader& reader)
    : settings_(settings), reader_(reader) {
    for (const PluginFolder& folder : settings.folders) {
        std::error_code error;
        const fs::path path = fs::canonical(folder.path, error);
        if (fs::is_directory(path, error) &&
            std::ranges::find(folders_, path, &PluginFolder::path) == folders_.end()) {
            folders_.push_back({path, folder.origin});
        }
    }
}

std::optional<PluginInfo> PluginSearch::find(PluginKind kind, const std::string& name) {
    const std::scoped_lock lock(mutex_);
    Prober prober(settings_.prober);
    return find(kind, name, prober);
}

std::optional<PluginInfo> PluginSearch::find(PluginKind kind, const std::string& name,
                                             Prober& prober) {
    for (const PluginFolder& folder : folders_) {
        std::vector<fs::path> files = files_in(folder, kind);
        if (kind == PluginKind::model) {
            // Such a model is named as its file is, so no other need be read.
            std::ranges::copy(foreign_files_in(folder, name, prober), std::back_inserter(files));
        }
        std::stable_partition(files.begin(), files.end(),
                              [&](const fs::path& f) { return f.stem() == name; });
        for (const fs::path& file : files) {
            const Verdict& verdict = verdict_on(file, folder.origin, prober);
            if (verdict.cause.empty() && verdict.info.kind == kind && verdict.info.name == name) {
                return verdict.info;
            }
        }
    }
    return std::nullopt;
}

std::optional<PluginInfo>
PluginSearch::first_method(const std::function<bool(const PluginInfo&)>& suits) {
    const std::scoped_lock lock(mutex_);
    Prober prober(settings_.prober);
    std::vector<PluginFolder> folders = folders_;
    std::stable_partition(folders.begin(), folders.end(), [](const PluginFolder& folder) {
        return folder.origin == PluginOrigin::bundled;
    });
    for (const PluginFolder& folder : folders) {
        for (const fs::path& file : files_in(folder, PluginKind::method)) {
            const auto& [info, cause] = verdict_on(file, folder.origin, prober);
            if (cause.empty() && info.kind == PluginKind::method && suits(info)) {
                std::optional<PluginInfo> in_use = find(PluginKind::method, info.name, prober);
                if (in_use && suits(*in_use)) {
                    return in_use;
                }
            }
        }
    }
    return std::nullopt;
}

std::optional<PluginInfo> PluginSearch::reader_for(const fs::path& file) {
    const std::scoped_lock lock(mutex_);
    Prober prober(settings_.prober);
    return reader_for(file, prober);
}

std::optional<PluginInfo> PluginSearch::reader_for(const fs::path& file, Prober& prober) {
    if (!is_foreign_ending(file.extension().native())) {
        return std::nullopt;
    }
    for (const PluginFolder& folder : folders_) {
        for (const fs::path& library : files_in(folder, PluginKind::reader)) {
            const auto& [info, cause] = verdict_on(library, folder.origin, prober);
            if (cause.empty() && claims(info, file)) {
                std::optional<PluginInfo> in_use = find(PluginKind::reader, info.name, prober);
                if (in_use && claims(*in_use, file)) {
                    return in_use;
                }
            }
        }
    }
    return std::nullopt;
}

std::vector<PluginInfo> PluginSearch::everything() {
    const std::scoped_lock lock(mutex_);
    Prober prober(settings_.prober);
    std::vector<PluginInfo> plugins;
    for (const PluginFolder& folder : folders_) {
        const auto first = std::ssize(plugins);
        std::vector<fs::path> files = files_in(folder, PluginKind::model);
        std::ranges::copy(foreign_files_in(folder, {}, prober), std::back_inserter(files));
        for (const fs::path& file : files) {
            const Verdict& verdict = verdict_on(file, folder.origin, prober);
            if (verdict.cause.empty()) {
                plugins.push_back(verdict.info);
            }
        }
        std::stable_partition(plugins.begin() + first, plugins.end(),
                              [](const PluginInfo& p) { return p.file.stem() == p.name; });
    }
    return plugins;
}

std::vector<SkippedFile> PluginSearch::skipped() {
    const std::scoped_lock lock(mutex_);
    std::vector<SkippedFile> files;
    for (const auto& [file, verdict] : verdicts_) {
        if (!verdict.cause.empty()) {
            files.push_back({file, verdict.cause});
        }
    }
    return files;
}

Verdict PluginSearch::examine_afresh(const fs::path& file) {
    const std::scoped_lock lock(mutex_);
    Prober prober(settings_.prober);
    return examine(file, prober);
}

fs::path PluginSearch::model_file(const fs::path& file) {
    const std::scoped_lock lock(mutex_);
    if (is_pack_file(file)) {
        return unpack_model(file);
    }
    Prober prober(settings_.prober);
    return is_model_file(file) || reader_for(file, prober) ? file : fs::path();
}

void PluginSearch::forget(const fs::path& file) const {
    if (std::error_code ignored; !settings_.cache.empty()) {
        fs::remove_all(folder_in_cache(file, settings_.cache), ignored);
    }
}

Verdict PluginSearch::examine(const fs::path& file, Prober& prober) {
    Verdict verdict;
    std::error_code error;
    if (!fs::is_regular_file(file, error)) {
        verdict.cause = fs::exists(file, error) ? "it is not a file" : "there is no such file";
    } else if (is_model_file(file) || is_pack_file(file) || reader_for(file, prober)) {
        verdict = examine_model(file, prober);
    } else {
        verdict = probe_library(file, prober, settings_.probe_limit);
    }
    verdict.info.file = file;
    return verdict;
}

const Verdict& PluginSearch::verdict_on(const fs::path& file, PluginOrigin origin, Prober& prober) {
    if (!verdicts_.contains(file)) {
        // A model file may read others, whose changes the cache would miss.
        const auto afresh = [&] { return examine(file, prober); };
        Verdict verdict =
            settings_.cache.empty() || (file.extension() != ".so" && !is_pack_file(file))
                ? afresh()
                : cached_verdict(file, settings_.cache, afresh);
        if (verdict.cause.empty() && !is_plugin_name(verdict.info.name)) {
            verdict.cause = "the file's name cannot name a plugin";
        }
        verdict.info.origin = origin;
        verdicts_[file] = std::move(verdict);
    }
    return verdicts_[file];
}

std::vector<fs::path> PluginSearch::files_in(const PluginFolder& folder, PluginKind kind) {
    const bool models = reader_ && kind == PluginKind::model;
    std::vector<fs::path> files;
    std::error_code error;
    for (const fs::path& file : fs::directory_iterator(folder.path, error)) {
        const bool hidden = file.filename().native().starts_with('.');
        if (!hidden && (file.extension() == ".so" ||
                        (models && (is_model_file(file) || is_pack_file(file))))) {
            files.push_back(file);
        }
    }
    if (error) {
        verdicts_[folder.path].cause = "the folder cannot be read: " + error.message();
    }
    std::ranges::sort(files);
    return files;
}

std::vector<fs::path> PluginSearch::foreign_files_in(const PluginFolder& folder,
                                                     const std::optional<std::string>& stem,
                                                     Prober& prober) {
    std::vector<fs::path> files;
    std::map<fs::path, bool> is_claimed;
    std::error_code reported_already;
    for (const fs::path& file : fs::directory_iterator(folder.path, reported_already)) {
        if (!reader_ || file.filename().native().starts_with('.') ||
            (stem && file.stem() != *stem)) {
            continue;
        }
        const auto [ending, is_new] = is_claimed.try_emplace(file.extension());
        ending->second = is_new ? reader_for(file, prober).has_value() : ending->second;
        if (ending->second) {
            files.push_back(file);
        }
    }
    std::ranges::sort(files);
    return files;
}

Verdict PluginSearch::examine_model(const fs::path& file, Prober& prober) {
    fs::path model = file;
    try {
        model = is_pack_file(file) ? unpack_model(file) : file;
        const std::optional<PluginInfo> foreign = reader_for(model, prober);
        const ModelSpec spec =
            foreign ? ReaderPlugin(*foreign).read(model) : reader_(model, nullptr);
        const std::string name = spec.name.empty() ? model.stem().string() : spec.name;
        if (!foreign || model != file) {
            require_plugin_name(name);
        }
        return {{PluginKind::model, name, spec.version, spec.summary, spec.licence, spec.citation}};
    } catch (const InputError& error) {
        const std::string cause = cause_in(error, file);
        return {{}, model == file ? cause : without_folder(cause, model.parent_path())};
    } catch (const std::system_error& error) {
        return {{}, error.what()};
    }
}

fs::path PluginSearch::unpack_model(const fs::path& pack) {
    const bool installed =
        std::ranges::find(folders_, pack.parent_path(), &PluginFolder::path) != folders_.end();
    if (installed && !settings_.cache.empty()) {
        try {
            return unpack(pack, folder_in_cache(pack, settings_.cache));
        } catch (const std::system_error&) {
            // With a read-only home, each start unpacks it anew.
        }
    }
    if (!temporary_) {
        temporary_.emplace(settings_.temporary);
    }
    return unpack(pack, temporary_->path());
}

} // namespace episolve
