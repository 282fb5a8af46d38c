// The `episolve plugin` commands. Each tells `out` what it did, and throws InputError on bad input.
#pragma once

#include "registry/registry.hpp"

#include <filesystem>
#include <iosfwd>
#include <string>

namespace episolve {

/// Writes a working CMake project into `folder`, which must be new or empty. It builds against the
/// episolve that is installed in `installation`.
void new_plugin(const std::string& kind, const std::string& name,
                const std::filesystem::path& folder, const std::filesystem::path& installation,
                std::ostream& out);

/// Prints a line a check, for a library, a model file or a pack. False if one failed.
[[nodiscard]] bool check_plugin(const Registry& registry, const std::filesystem::path& file,
                                std::ostream& out);

/// Packs a model's folder, given as itself or by the model's file. If the pack passes its checks,
/// it is written into the folder `destination`. False if it does not.
[[nodiscard]] bool pack_plugin(const Registry& registry, const std::filesystem::path& subject,
                               const std::filesystem::path& destination, std::ostream& out);

/// Checks the file, and copies it to the user's folder if it passes. False if it does not.
[[nodiscard]] bool install_plugin(const Registry& registry, const std::filesystem::path& file,
                                  std::ostream& out);

/// Removes a plugin from the user's folder.
void remove_plugin(const Registry& registry, const std::string& name, std::ostream& out);

} // namespace episolve
