// A user's text, character by character.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace episolve::report {

/// Valid UTF-8 on one line, with a space for each control character.
std::string printable(std::string_view text);

/// The columns that printable text takes on a terminal.
std::size_t display_width(std::string_view text);

/// Printable text of at most `width` columns. What is cut is cut from the middle, since the names
/// of varied runs differ at their ends.
std::string fitted(std::string_view text, std::size_t width);

/// Printable text broken at spaces into lines of at most `width` columns.
std::string wrapped(std::string_view text, std::size_t width, std::string_view line_break);

/// With an ASCII first letter made a capital.
std::string capitalised(std::string text);

/// The name or number that `text` starts with, or nothing.
std::string_view leading_word(std::string_view text);

/// Whether `text` is `pattern`, where `*` stands for any text.
bool matches(std::string_view pattern, std::string_view text);

} // namespace episolve::report
