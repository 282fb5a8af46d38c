#include "base/file.hpp"
#include "conformance/commands.hpp"
#include "registry/library.hpp"
#include "registry/temporary_folder.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <ostream>

namespace episolve {
namespace fs = std::filesystem;
namespace {

/// Canonical, as the registry's paths are.
fs::path own_plugin_folder(const Registry& registry) {
    const std::vector<PluginFolder>& folders = registry.settings().folders;
    const auto folder = std::ranges::find(folders, PluginOrigin::user, &PluginFolder::origin);
    if (folder == folders.end()) {
        throw InputError({}, "there is no folder for your plugins: set HOME or XDG_DATA_HOME");
    }
    return fs::weakly_canonical(folder->path);
}

/// The copy is tried before it replaces anything, as it no longer has the files beside it.
void copy_into_place(const Registry& registry, const fs::path& file, const fs::path& destination) {
    const TemporaryFolder staging(destination.parent_path());
    const fs::path copy = staging.path() / destination.filename();
    write_atomically(copy, read_bytes(file, fs::file_size(file), {}));
    try {
        static_cast<void>(registry.inspect(copy));
    } catch (const InputError& error) {
        throw InputError(place_of_file(file),
                         fmt::format("an installed plugin is one file, and this one needs others "
                                     "beside it; {}use its folder with --plugin-path\n  {}",
                                     destination.extension() != ".so"
                                         ? "make one with 'episolve plugin pack', or "
                                         : "",
                                     without_folder(error.message(), staging.path())));
    }
    fs::rename(copy, destination);
}

} // namespace

bool install_plugin(const Registry& registry, const fs::path& file, std::ostream& out) {
    const fs::path folder = own_plugin_folder(registry);
    if (!check_plugin(registry, file, out)) {
        out << "Nothing was installed.\n";
        return false;
    }
    const PluginInfo info = registry.inspect(file);
    require_plugin_name(info.name);
    const std::string extension = is_model_file(file) ? ".yaml"
                                  : is_pack_file(file) || registry.reader_for(file)
                                      ? file.extension().string()
                                      : ".so";
    const fs::path destination = folder / (info.name + extension);
    std::vector<PluginInfo> namesakes;
    for (const PluginInfo& other : registry.list().plugins) {
        if (other.kind == info.kind && other.name == info.name) {
            namesakes.push_back(other);
        } else if (other.file == destination) {
            throw InputError(place_of_file(destination),
                             fmt::format("this file holds the {} '{}'; remove that first",
                                         kind_name(other.kind), other.name));
        }
    }

    copy_into_place(registry, file, destination);
    out << fmt::format("Installed the {} '{}' as {}\n", kind_name(info.kind), info.name,
                       destination.string());
    for (const PluginInfo& other : namesakes) {
        if (other.file.parent_path() == folder) {
            if (other.file != destination) {
                fs::remove(other.file);
            }
            registry.forget(other.file);
            out << fmt::format("It replaces the earlier {}\n", other.file.filename().string());
        } else {
            out << (other.origin == PluginOrigin::bundled ? "It shadows " : "It is shadowed by ")
                << other.file.string() << '\n';
        }
    }
    return true;
}

void remove_plugin(const Registry& registry, const std::string& name, std::ostream& out) {
    const fs::path folder = own_plugin_folder(registry);
    const Listing listing = registry.list();
    std::vector<fs::path> files;
    std::vector<std::string> installed;
    std::string elsewhere;
    for (const PluginInfo& plugin : listing.plugins) {
        if (plugin.file.parent_path() == folder) {
            installed.push_back(plugin.name);
            if (plugin.name == name) {
                files.push_back(plugin.file);
            }
        } else if (plugin.name == name) {
            elsewhere = fmt::format("; that name belongs to {} ({})", plugin.file.string(),
                                    origin_name(plugin.origin));
        }
    }
    // A file that no longer loads has only its own name to go by.
    for (const SkippedFile& skipped : listing.skipped) {
        if (skipped.file.parent_path() == folder && skipped.file.stem() == name) {
            files.push_back(skipped.file);
        }
    }
    if (files.empty()) {
        throw InputError({},
                         fmt::format("you have installed no plugin named '{}'{}", name,
                                     elsewhere.empty() ? suggestion(name, installed) : elsewhere));
    }
    for (const fs::path& file : files) {
        fs::remove(file);
        registry.forget(file);
        out << "Removed " << file.string() << '\n';
    }
}

} // namespace episolve
