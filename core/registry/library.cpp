#include "registry/library.hpp"

#include <boost/dll/shared_library.hpp>
#include <episolve/reading.h>
#include <fmt/core.h>

#include <cfenv>
#include <dlfcn.h>
#include <elf.h>
#include <fstream>

namespace episolve {
namespace {

constexpr const char* entry_symbol = "episolve_plugin_entry";

/// The loader maps a cut file without complaint, and reads zeros or faults where the rest was.
void require_whole_library(const std::filesystem::path& file) {
    std::ifstream stream(file, std::ios::binary);
    if (!stream) {
        throw InputError({}, "the file cannot be read");
    }
    Elf64_Ehdr header{};
    stream.read(reinterpret_cast<char*>(&header), sizeof header);
    if (stream.gcount() == 0) {
        throw InputError({}, "the file is empty");
    }
    if (std::memcmp(header.e_ident, ELFMAG, SELFMAG) != 0) {
        throw InputError({}, "the file is not a shared library");
    }
    const std::uint64_t end = header.e_shoff + std::uint64_t{header.e_shnum} * header.e_shentsize;
    const bool readable_layout = header.e_ident[EI_CLASS] == ELFCLASS64;
    if (!stream || (readable_layout && end > std::filesystem::file_size(file))) {
        throw InputError({}, "the library is truncated");
    }
}

/// Boost wraps the loader's own words, which are all that the user needs.
std::string loader_reason(std::string message, const std::filesystem::path& file) {
    for (const std::string& preamble : {std::string("dlerror: "), file.string() + ": "}) {
        if (const std::size_t at = message.find(preamble); at != std::string::npos) {
            message.erase(0, at + preamble.size());
        }
    }
    return message.substr(0, message.rfind("): "));
}

/// A library linked with -ffast-math has subnormal numbers flushed to zero as it is loaded, for all
/// the code on that thread and on the threads that it starts.
class KeptFloatingPointMode {
public:
    KeptFloatingPointMode() { std::fegetenv(&mode_); }
    ~KeptFloatingPointMode() { std::fesetenv(&mode_); }
    KeptFloatingPointMode(const KeptFloatingPointMode&) = delete;
    KeptFloatingPointMode& operator=(const KeptFloatingPointMode&) = delete;

private:
    std::fenv_t mode_{};
};

boost::dll::shared_library load_for_good(const std::filesystem::path& file) {
    // Binding now turns a missing symbol into an error here, rather than an exit in mid-run.
    const auto mode = static_cast<boost::dll::load_mode::type>(RTLD_NOW | RTLD_NODELETE);
    try {
        return boost::dll::shared_library(file, mode);
    } catch (const std::exception& error) {
        throw InputError({}, "the library cannot be loaded: " + loader_reason(error.what(), file));
    }
}

void read_endings(const episolve_reader& reader, PluginInfo& info) {
    info.endings = text_or_empty(reader.endings);
    if (reader.read == nullptr || info.endings.empty()) {
        throw InputError({}, "a reader needs a read function, and the endings of its files");
    }
    for (const std::string& ending : endings_of(info)) {
        if (!is_foreign_ending(ending) || !ending.starts_with('.') ||
            ending.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_-", 1) !=
                std::string::npos) {
            throw InputError({}, fmt::format("a reader cannot claim '{}': an ending is a dot and "
                                             "then small letters or digits, and is none of .yaml, "
                                             ".yml, .so and .episolve",
                                             ending));
        }
    }
}

} // namespace

Place place_of_file(const std::filesystem::path& file) {
    return {std::make_shared<const Source>(Source{file.string(), {}})};
}

episolve_plugin open_library(const std::filesystem::path& file) {
    require_whole_library(file);
    const KeptFloatingPointMode kept;
    const boost::dll::shared_library library = load_for_good(std::filesystem::absolute(file));
    if (!library.has(entry_symbol)) {
        throw InputError({}, fmt::format("the library is not an episolve plugin: it does not "
                                         "export the symbol {}",
                                         entry_symbol));
    }
    const episolve_plugin* described = library.get<const episolve_plugin*()>(entry_symbol)();
    if (described == nullptr) {
        throw InputError({}, fmt::format("{} returned null", entry_symbol));
    }
    const episolve_plugin plugin = at_host_size(*described);
    if (plugin.abi_version > EPISOLVE_ABI_VERSION) {
        throw InputError({}, fmt::format("the plugin needs ABI {}, which is too new for this "
                                         "episolve (ABI {}); update episolve or rebuild the plugin",
                                         plugin.abi_version, EPISOLVE_ABI_VERSION));
    }
    if (plugin.abi_version == 0) {
        throw InputError({}, "the plugin's description lacks its size or its ABI version");
    }
    return plugin;
}

PluginInfo read_description(const episolve_plugin& plugin) {
    const void* const parts[] = {plugin.model, plugin.method, plugin.reader};
    if (std::ranges::count(parts, nullptr) != 2) {
        throw InputError({}, "a plugin must hold exactly one model, one method or one reader");
    }
    PluginInfo info{plugin.model != nullptr    ? PluginKind::model
                    : plugin.method != nullptr ? PluginKind::method
                                               : PluginKind::reader,
                    text_or_empty(plugin.name),
                    text_or_empty(plugin.version),
                    text_or_empty(plugin.summary),
                    text_or_empty(plugin.licence),
                    text_or_empty(plugin.citation)};
    require_plugin_name(info.name);
    if (plugin.method != nullptr) {
        const episolve_method method = at_host_size(*plugin.method);
        info.flags = method.flags;
        info.order = method.order;
    }
    if (plugin.reader != nullptr) {
        read_endings(at_host_size(*plugin.reader), info);
    }
    return info;
}

episolve_plugin open_probed(const PluginInfo& info) {
    try {
        const episolve_plugin plugin = open_library(info.file);
        const PluginInfo found = read_description(plugin);
        if (found.kind != info.kind || found.name != info.name) {
            throw InputError({}, "the file changed while it was being loaded");
        }
        return plugin;
    } catch (const InputError& error) {
        throw InputError(place_of_file(info.file), error.message());
    }
}

void require_plugin_name(const std::string& name) {
    if (!is_plugin_name(name)) {
        throw InputError({}, fmt::format("'{}' cannot name a plugin: use up to 64 letters, digits, "
                                         "'-' and '_', beginning with a letter",
                                         name));
    }
}

} // namespace episolve
