// Text and numbers as people save and paste them. Nothing here depends on the locale.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace episolve {

/// UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, or else Windows-1252, as valid
/// UTF-8 whose lines end in '\n'.
std::string decode_text(std::string_view bytes);

inline bool is_continuation_byte(char byte) {
    return (static_cast<unsigned char>(byte) & 0xC0U) == 0x80U;
}
inline constexpr char32_t replacement_character = 0xFFFD;
/// Removes the first character of `text`, which is not empty, and returns its code. A byte that is
/// not UTF-8 is taken alone, and gives `replacement_character`.
char32_t take_character(std::string_view& text);
/// The code and the bytes of that same character.
inline char32_t code_point(std::string_view text) { return take_character(text); }
std::size_t character_length(std::string_view text);
/// A code that is no character's is written as `replacement_character`.
void append_utf8(std::string& text, char32_t code);

/// The ASCII that one pasted character stands for: "-" for a minus sign or a dash, "*" for × and
/// ·, "->" for →, " " for a no-break space, "" for a zero-width one. Nothing for any other.
std::optional<std::string_view> plain_spelling(std::string_view character);
/// Applies `plain_spelling` throughout. The expression parser and `parse_number` need no such help.
std::string with_plain_symbols(std::string_view text);
/// Replaces only the spaces, so that a whole YAML file can pass through and keep its titles.
std::string with_plain_spaces(std::string_view text);

/// The whole text as a finite number with a decimal point, such as "+1.5e-3". Spaces may surround
/// it. A number too large or too small for a double is none.
std::optional<double> parse_number(std::string_view text);
/// The shortest text that reads back as the same number, or "nan", "inf" or "-inf".
std::string format_number(double value);
/// For a sentence, to this many significant digits: "0.25", "1.5e-7", "36,000".
std::string readable_number(double value, int digits = 4);
/// A number written without an exponent, with commas between its thousands.
std::string with_thousands(std::string number);

std::string_view trim(std::string_view text);
/// Lowers ASCII letters only.
std::string lower_case(std::string_view text);
std::string join(std::span<const std::string> parts, std::string_view separator = ", ");
/// For messages: at most about `length` bytes, cut between characters and ended with "...".
std::string shortened(std::string_view text, std::size_t length = 60);
/// For messages: "a, b, c", or the first few and how many there are.
std::string listed(std::span<const std::string> names);

} // namespace episolve
