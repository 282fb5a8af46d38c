// A pack: a model file with its data, README and examples, as one ZIP archive. It holds no code.
#pragma once

#include "base/error.hpp"

#include <cstddef>
#include <filesystem>
#include <string>
#include <vector>

namespace episolve {

inline constexpr std::size_t most_files_in_pack = 1'000;
/// Of all its files, unpacked.
inline constexpr std::size_t most_bytes_in_pack = std::size_t{512} << 20U;

/// Packs the `files` of `folder`, which are named relative to it. One of them, at the top, is
/// `model`. Throws InputError if a name or a size is more than a pack may hold.
void write_pack(const std::filesystem::path& pack, const std::filesystem::path& folder,
                const std::vector<std::string>& files, const std::string& model);

// Both of these first check every name and size, and throw InputError, with no place, at a fault.

std::vector<std::string> files_in_pack(const std::filesystem::path& pack);
/// Returns the model file, which is at the top of a folder somewhere below `parent`. Only what is
/// missing or changed there is written, and several processes may do so at once.
std::filesystem::path unpack(const std::filesystem::path& pack,
                             const std::filesystem::path& parent);

/// Throws InputError at `place` if `holder` is a file of an unpacked pack, and the file that it
/// names lies outside that pack.
void require_within_pack(const std::filesystem::path& holder, const std::filesystem::path& named,
                         const Place& place);

} // namespace episolve
