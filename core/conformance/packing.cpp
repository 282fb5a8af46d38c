#include "base/file.hpp"
#include "base/interrupt.hpp"
#include "base/text.hpp"
#include "conformance/commands.hpp"
#include "registry/library.hpp"
#include "registry/pack.hpp"
#include "registry/temporary_folder.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <ostream>

namespace episolve {
namespace fs = std::filesystem;
namespace {

/// Hidden files, earlier packs, and what running and building leave behind.
bool stays_out_of_pack(const fs::path& name) {
    return name.filename().native().starts_with('.') || is_pack_file(name) ||
           name.filename() == "results" || name == "build";
}

/// Relative to the folder, and sorted.
std::vector<std::string> files_to_pack(const fs::path& folder) {
    const std::string inside = fs::canonical(folder) / "";
    std::vector<std::string> files;
    for (fs::recursive_directory_iterator entry(folder); entry != fs::end(entry); ++entry) {
        throw_if_interrupted();
        const fs::path name = entry->path().lexically_relative(folder);
        if (stays_out_of_pack(name)) {
            entry.disable_recursion_pending();
        } else if (entry->is_regular_file() && fs::canonical(*entry).native().starts_with(inside)) {
            files.push_back(name);
        } else if (entry->is_symlink() || !entry->is_directory()) {
            throw InputError(place_of_file(*entry),
                             "a pack holds only files, and links to files in "
                             "its own folder; put a copy in this one's place");
        }
    }
    std::ranges::sort(files);
    return files;
}

/// The only model at the top of the folder, or else the one named model or as the folder is.
PluginInfo model_in_folder(const Registry& registry, const fs::path& folder,
                           const std::vector<std::string>& files) {
    std::vector<PluginInfo> models;
    std::vector<std::string> names;
    std::string causes;
    const auto consider = [&](const auto& is_candidate) {
        for (const fs::path file : files) {
            if (!file.has_parent_path() && is_candidate(file)) {
                try {
                    models.push_back(registry.inspect(folder / file));
                    names.push_back(file);
                } catch (const InputError& error) {
                    causes += fmt::format("\n  {}: {}", file.string(), error.message());
                }
            }
        }
    };
    // A file of another format may be only what the model extends.
    consider(is_model_file);
    if (models.empty()) {
        consider([&](const fs::path& file) { return registry.reader_for(file).has_value(); });
    }
    if (models.empty()) {
        throw InputError(
            place_of_file(folder),
            "this folder holds no model in YAML" +
                (causes.empty() ? "; a library is one file, and needs no pack" : causes));
    }
    if (models.size() > 1) {
        std::erase_if(models, [&](const PluginInfo& model) {
            return model.file.stem() != "model" &&
                   model.file.stem() != fs::canonical(folder).filename();
        });
    }
    if (models.size() != 1) {
        throw InputError(
            place_of_file(folder),
            fmt::format("this folder holds several models ({}); name the file of the one "
                        "to pack",
                        listed(names)));
    }
    return models.front();
}

} // namespace

bool pack_plugin(const Registry& registry, const fs::path& subject, const fs::path& destination,
                 std::ostream& out) {
    const bool is_folder = fs::is_directory(subject);
    if (!fs::exists(subject)) {
        throw InputError(place_of_file(subject), "there is no such folder or file");
    }
    if (!is_folder && !is_model_file(subject) && !registry.reader_for(subject)) {
        throw InputError(place_of_file(subject), "expected a model's folder, or its .yaml file");
    }
    const fs::path folder = is_folder                   ? subject
                            : subject.has_parent_path() ? subject.parent_path()
                                                        : ".";
    const std::vector<std::string> files = files_to_pack(folder);
    const PluginInfo model =
        is_folder ? model_in_folder(registry, folder, files) : registry.inspect(subject);

    // The pack is tried as a colleague will have it, with none of the files around it.
    const TemporaryFolder staging(registry.settings().temporary);
    const fs::path pack = staging.path() / (model.name + pack_extension);
    try {
        write_pack(pack, folder, files, model.file.filename());
        static_cast<void>(registry.inspect(pack));
    } catch (const InputError& error) {
        throw InputError(place_of_file(subject), error.message());
    }
    if (!check_plugin(registry, pack, out)) {
        out << "Nothing was packed.\n";
        return false;
    }
    const fs::path written = destination / pack.filename();
    write_atomically(written, read_bytes(pack, fs::file_size(pack), {}));
    out << fmt::format("Wrote {}, which holds:\n  {}\n", written.string(), join(files, "\n  "));
    return true;
}

} // namespace episolve
