// UTF-8, and the other encodings that editors and spreadsheets save in.
#include "base/text.hpp"

#include <algorithm>

namespace episolve {
namespace {

using namespace std::string_view_literals;

/// Bytes 0x80 to 0x9F, the only ones where Windows-1252 differs from Unicode.
constexpr std::u32string_view windows_1252_extras =
    U"€\uFFFD‚ƒ„…†‡ˆ‰Š‹Œ\uFFFDŽ\uFFFD\uFFFD‘’“”•–—˜™š›œ\uFFFDžŸ";
static_assert(windows_1252_extras.size() == 32);

bool is_scalar_value(char32_t code) { return code <= 0x10FFFF && (code < 0xD800 || code > 0xDFFF); }

/// Character by character, so that a file which two editors have touched still reads.
std::string from_bytes(std::string_view bytes) {
    std::string text;
    text.reserve(bytes.size());
    for (std::size_t i = 0; i < bytes.size();) {
        const auto byte = static_cast<unsigned char>(bytes[i]);
        if (byte < 0x80) {
            text += bytes[i++];
        } else if (const std::size_t length = character_length(bytes.substr(i)); length > 1) {
            text += bytes.substr(i, length);
            i += length;
        } else {
            append_utf8(text, byte < 0xA0 ? windows_1252_extras[byte - 0x80] : byte);
            ++i;
        }
    }
    return text;
}

std::string from_units(std::string_view bytes, std::size_t width, bool big_endian) {
    const auto unit = [&](std::size_t at) {
        char32_t code = 0;
        for (std::size_t k = 0; k < width; ++k) {
            code = code << 8U |
                   static_cast<unsigned char>(bytes[at + (big_endian ? k : width - 1 - k)]);
        }
        return code;
    };
    std::string text;
    for (std::size_t i = 0; i + width <= bytes.size(); i += width) {
        char32_t code = unit(i);
        if (width == 2 && code >> 10U == 0x36 && i + 4 <= bytes.size() &&
            unit(i + 2) >> 10U == 0x37) {
            i += 2;
            code = 0x10000 + ((code & 0x3FFU) << 10U) + (unit(i) & 0x3FFU);
        }
        append_utf8(text, code);
    }
    if (bytes.size() % width != 0) {
        append_utf8(text, replacement_character);
    }
    return text;
}

std::string to_utf8(std::string_view bytes) {
    if (bytes.starts_with("\xFF\xFE\0\0"sv) || bytes.starts_with("\0\0\xFE\xFF"sv)) {
        return from_units(bytes, 4, bytes[0] == 0);
    }
    if (bytes.starts_with("\xFF\xFE") || bytes.starts_with("\xFE\xFF")) {
        return from_units(bytes, 2, bytes[0] == '\xFE');
    }
    // Unmarked UTF-16 is mostly ASCII here, so every other byte is zero.
    const std::size_t sample = std::min<std::size_t>(bytes.size(), 1024);
    std::size_t zeros[2] = {0, 0};
    for (std::size_t i = 0; i < sample; ++i) {
        zeros[i % 2] += bytes[i] == 0 ? 1 : 0;
    }
    if (std::max(zeros[0], zeros[1]) > sample / 4 && std::min(zeros[0], zeros[1]) <= sample / 32) {
        return from_units(bytes, 2, zeros[0] > zeros[1]);
    }
    return from_bytes(bytes);
}

} // namespace

char32_t take_character(std::string_view& text) {
    const std::string_view whole = text;
    const auto lead = static_cast<unsigned char>(whole[0]);
    text.remove_prefix(1);
    if (lead < 0x80) {
        return lead;
    }
    const std::size_t length = lead >= 0xF0 ? 4 : lead >= 0xE0 ? 3 : 2;
    if (lead < 0xC2 || lead > 0xF4 || whole.size() < length) {
        return replacement_character;
    }
    char32_t code = lead & (0x7FU >> length);
    for (const char byte : whole.substr(1, length - 1)) {
        if (!is_continuation_byte(byte)) {
            return replacement_character;
        }
        code = code << 6U | (static_cast<unsigned char>(byte) & 0x3FU);
    }
    const char32_t least = length == 4 ? 0x10000 : length == 3 ? 0x800 : 0x80;
    if (code < least || !is_scalar_value(code)) {
        return replacement_character;
    }
    text = whole.substr(length);
    return code;
}

std::size_t character_length(std::string_view text) {
    std::string_view rest = text;
    take_character(rest);
    return text.size() - rest.size();
}

void append_utf8(std::string& text, char32_t code) {
    code = is_scalar_value(code) ? code : replacement_character;
    if (code < 0x80) {
        text += static_cast<char>(code);
        return;
    }
    const unsigned tail = code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
    text += static_cast<char>((0xFF80U >> tail) | (code >> (6 * tail)));
    for (unsigned i = tail; i-- > 0;) {
        text += static_cast<char>(0x80U | ((code >> (6 * i)) & 0x3FU));
    }
}

std::string decode_text(std::string_view bytes) {
    std::string text = to_utf8(bytes);
    constexpr std::string_view mark = "\uFEFF";
    std::size_t from = 0;
    while (text.compare(from, mark.size(), mark) == 0) {
        from += mark.size();
    }
    std::size_t to = 0;
    for (; from < text.size(); ++from) {
        if (text[from] != '\r' || text[from + 1] != '\n') {
            text[to++] = text[from] == '\r' ? '\n' : text[from];
        }
    }
    // DOS programs end a file with Ctrl-Z.
    text.resize(to > 0 && text[to - 1] == '\x1A' ? to - 1 : to);
    return text;
}

} // namespace episolve
