#include "report/characters.hpp"

#include "base/text.hpp"

#include <algorithm>

namespace episolve::report {
namespace {

std::size_t width_of(char32_t code) {
    if (code >= 0x300 && code < 0x370) {
        return 0;
    }
    const bool wide =
        (code >= 0x2E80 && code < 0xD7A4) || (code >= 0xFF01 && code < 0xFF61) || code >= 0x1F300;
    return wide ? 2 : 1;
}

} // namespace

std::string printable(std::string_view text) {
    std::string out;
    out.reserve(text.size());
    while (!text.empty()) {
        const std::string_view before = text;
        const char32_t code = take_character(text);
        if (code < 0x20 || (code >= 0x7F && code < 0xA0)) {
            out += ' ';
        } else if (code >= replacement_character && code <= 0xFFFF) {
            out += "\uFFFD";
        } else {
            out += before.substr(0, before.size() - text.size());
        }
    }
    return out;
}

std::size_t display_width(std::string_view text) {
    std::size_t width = 0;
    while (!text.empty()) {
        width += width_of(take_character(text));
    }
    return width;
}

std::string fitted(std::string_view text, std::size_t width) {
    std::string whole = printable(text);
    const std::size_t whole_width = display_width(whole);
    if (whole_width <= width) {
        return whole;
    }
    const std::size_t head = (width - 1) / 2;
    const std::size_t tail_from = whole_width - (width - 1 - head);
    std::string front;
    std::string_view rest = whole;
    for (std::size_t column = 0; column < tail_from;) {
        const std::string_view before = rest;
        column += width_of(take_character(rest));
        if (column <= head) {
            front += before.substr(0, before.size() - rest.size());
        }
    }
    return front.append("…").append(rest);
}

std::string wrapped(std::string_view text, std::size_t width, std::string_view line_break) {
    const std::string whole = printable(text);
    std::string out;
    std::size_t column = 0;
    for (std::size_t begin = 0; begin < whole.size();) {
        const std::size_t end = std::min(whole.find(' ', begin), whole.size());
        const std::string word = fitted(std::string_view(whole).substr(begin, end - begin), width);
        if (column > 0) {
            const bool fits = column + 1 + display_width(word) <= width;
            out += fits ? " " : line_break;
            column = fits ? column + 1 : 0;
        }
        out += word;
        column += display_width(word);
        begin = end + 1;
    }
    return out;
}

std::string capitalised(std::string text) {
    if (!text.empty() && text[0] >= 'a' && text[0] <= 'z') {
        text[0] = static_cast<char>(text[0] - 'a' + 'A');
    }
    return text;
}

std::string_view leading_word(std::string_view text) {
    const auto is_within = [](unsigned char c) {
        return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9') ||
               c == '_' || c == '.' || c >= 0x80;
    };
    return {text.begin(), std::ranges::find_if_not(text, is_within)};
}

bool matches(std::string_view pattern, std::string_view text) {
    std::size_t star = pattern.find('*');
    if (star == std::string_view::npos) {
        return pattern == text;
    }
    if (!text.starts_with(pattern.substr(0, star))) {
        return false;
    }
    text.remove_prefix(star);
    pattern.remove_prefix(star + 1);
    while ((star = pattern.find('*')) != std::string_view::npos) {
        const std::size_t found = text.find(pattern.substr(0, star));
        if (found == std::string_view::npos) {
            return false;
        }
        text.remove_prefix(found + star);
        pattern.remove_prefix(star + 1);
    }
    return text.ends_with(pattern);
}

} // namespace episolve::report
