// A sheet of an .xlsx workbook, as text for the reader of delimited files.
#pragma once

#include "base/error.hpp"

#include <filesystem>
#include <memory>
#include <optional>
#include <string_view>

namespace episolve {

/// Of the parts of a workbook that are read, unpacked.
inline constexpr std::size_t workbook_bytes = std::size_t{128} << 20U;
/// Of one such part. Each takes up to 64 bytes in memory.
inline constexpr std::size_t workbook_tags = 20'000'000;

inline bool is_zip(std::string_view bytes) { return bytes.starts_with("PK\x03\x04"); }

/// Cells parted by commas, with a line for each row of the sheet, so that a message's line is the
/// row that the user sees. Numbers get `decimal_mark`, cells formatted as dates are written
/// year first, and a formula gives the value saved with it. Throws InputError.
std::shared_ptr<const Source> read_workbook(const std::filesystem::path& path,
                                            const std::optional<Written>& sheet, char decimal_mark,
                                            const Place& named_at);

} // namespace episolve
