// Opens a plugin's library and reads its description.
#pragma once

#include "base/error.hpp"
#include "registry/plugin_info.hpp"

#include <episolve/abi.h>

#include <algorithm>
#include <cstddef>
#include <cstring>
#include <filesystem>
#include <string>

namespace episolve {

/// A copy of a struct that opens with its size. Fields that its writer did not know are zero.
template <class Struct> Struct at_host_size(const Struct& theirs) {
    Struct ours{};
    std::memcpy(&ours, &theirs, std::min<std::size_t>(theirs.size, sizeof(Struct)));
    ours.size = sizeof(Struct);
    return ours;
}

inline std::string text_or_empty(const char* text) { return text == nullptr ? "" : text; }

/// The whole of a file, as the place of an error.
Place place_of_file(const std::filesystem::path& file);

/// Loads the library for good, and returns its description at the host's size. Throws InputError
/// with the cause. A damaged file can crash the process, so probe it first.
episolve_plugin open_library(const std::filesystem::path& file);

/// Throws InputError unless it describes one model, method or reader under a valid name.
PluginInfo read_description(const episolve_plugin& plugin);

/// Opens a library that has been probed, and checks that it is still what the probe saw.
episolve_plugin open_probed(const PluginInfo& info);

/// Throws InputError, with the rule, unless `is_plugin_name(name)`.
void require_plugin_name(const std::string& name);

} // namespace episolve
