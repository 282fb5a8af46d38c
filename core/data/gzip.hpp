// Files compressed by gzip.
#pragma once

#include "base/error.hpp"

#include <cstddef>
#include <string>
#include <string_view>

namespace episolve {

inline bool is_gzip(std::string_view bytes) { return bytes.starts_with("\x1F\x8B"); }

/// All of the file's members, joined. Throws InputError at `named_at` if the file, whose name is
/// `name`, is damaged or unpacks to more than `limit` bytes.
std::string gunzip(std::string_view bytes, std::size_t limit, const std::string& name,
                   const Place& named_at);

} // namespace episolve
