#include "base/file.hpp"
#include "base/limits.hpp"
#include "conformance/commands.hpp"
#include "registry/library.hpp"

#include <fmt/core.h>

#include <ostream>

namespace episolve {
namespace fs = std::filesystem;
namespace {

std::string with_replaced(std::string text, std::string_view old, std::string_view replacement) {
    for (std::size_t at = text.find(old); at != std::string::npos;
         at = text.find(old, at + replacement.size())) {
        text.replace(at, old.size(), replacement);
    }
    return text;
}

} // namespace

void new_plugin(const std::string& kind, const std::string& name, const fs::path& folder,
                const fs::path& installation, std::ostream& out) {
    require_plugin_name(name);
    if (folder.empty() ||
        (fs::exists(folder) && !(fs::is_directory(folder) && fs::is_empty(folder)))) {
        throw InputError(
            {}, fmt::format("'{}' is taken; name a folder that is new or empty", folder.string()));
    }
    const fs::path templates = installation / EPISOLVE_TEMPLATE_DIR / kind;
    if (!fs::is_directory(templates)) {
        throw InputError(place_of_file(templates), "this installation lacks its templates");
    }

    // A template is a working plugin, named my-model, my-method and so on.
    const std::string placeholder = fmt::format("my-{}", kind);
    std::vector<StagedFile> files;
    for (const fs::path& file : fs::directory_iterator(templates)) {
        if (fs::is_regular_file(file)) {
            const std::string text = read_source(file, limits::yaml_file_bytes)->text;
            files.emplace_back(folder / file.filename(),
                               with_replaced(with_replaced(text, placeholder, name),
                                             "@INSTALLATION@", installation.string()));
        }
    }
    for (StagedFile& file : files) {
        file.commit();
    }
    out << fmt::format("Wrote the {} '{}' to {}. In that folder:\n"
                       "  cmake -B build && cmake --build build && ctest --test-dir build\n"
                       "  episolve plugin install build/{}.so\n",
                       kind, name, folder.string(), name);
}

} // namespace episolve
