#include "base/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <utility>

namespace episolve {
namespace {

constexpr std::pair<std::string_view, std::string_view> pasted_characters[] = {
    {"\u00A0", " "},  {"\u2002", " "},  {"\u2003", " "},  {"\u2004", " "},  {"\u2005", " "},
    {"\u2006", " "},  {"\u2007", " "},  {"\u2008", " "},  {"\u2009", " "},  {"\u200A", " "},
    {"\u202F", " "},  {"\u205F", " "},  {"\u3000", " "},  {"\u200B", ""},   {"\u2060", ""},
    {"\uFEFF", ""},   {"\u200E", ""},   {"\u200F", ""},   {"\u2010", "-"},  {"\u2011", "-"},
    {"\u2012", "-"},  {"\u2013", "-"},  {"\u2014", "-"},  {"\u2212", "-"},  {"\uFF0D", "-"},
    {"\u00D7", "*"},  {"\u00B7", "*"},  {"\u22C5", "*"},  {"\u2219", "*"},  {"\u2217", "*"},
    {"\u2062", "*"},  {"\u00F7", "/"},  {"\u2044", "/"},  {"\u2215", "/"},  {"\u02C6", "^"},
    {"\u2264", "<="}, {"\u2A7D", "<="}, {"\u2265", ">="}, {"\u2A7E", ">="}, {"\u2260", "!="},
    {"\u2192", "->"}, {"\u27F6", "->"}};

std::string with_plain_characters(std::string_view text, bool spaces_only) {
    std::string plain;
    plain.reserve(text.size());
    while (!text.empty()) {
        const std::string_view character = text.substr(0, character_length(text));
        const std::optional<std::string_view> spelling = plain_spelling(character);
        plain += spelling && (!spaces_only || trim(*spelling).empty()) ? *spelling : character;
        text.remove_prefix(character.size());
    }
    return plain;
}

std::optional<double> parse_ascii_number(std::string_view text) {
    text = trim(text);
    if (text.starts_with('+') && !text.starts_with("+-")) {
        text.remove_prefix(1);
    }
    double value = 0;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
    if (error != std::errc() || end != text.data() + text.size() || !std::isfinite(value)) {
        return std::nullopt;
    }
    return value;
}

} // namespace

std::optional<std::string_view> plain_spelling(std::string_view character) {
    if (character.size() > 1) {
        for (const auto& [pasted, plain] : pasted_characters) {
            if (pasted == character) {
                return plain;
            }
        }
    }
    return std::nullopt;
}

std::string with_plain_symbols(std::string_view text) { return with_plain_characters(text, false); }
std::string with_plain_spaces(std::string_view text) { return with_plain_characters(text, true); }

std::optional<double> parse_number(std::string_view text) {
    const std::optional<double> value = parse_ascii_number(text);
    if (value || std::ranges::none_of(text, is_continuation_byte)) {
        return value;
    }
    return parse_ascii_number(with_plain_symbols(text));
}

std::string format_number(double value) {
    return std::isnan(value) ? "nan" : fmt::format("{}", value);
}

std::string readable_number(double value, int digits) {
    if (!std::isfinite(value)) {
        return format_number(value);
    }
    const double near = parse_number(fmt::format("{:.{}g}", value, digits)).value_or(value) + 0.0;
    std::string text = format_number(near);
    const std::size_t e = text.find('e');
    if (e != std::string::npos) {
        return text.substr(0, e + 1) + std::to_string(std::stoi(text.substr(e + 1)));
    }
    // Four digits may be a year.
    return std::abs(near) >= 1e4 ? with_thousands(std::move(text)) : text;
}

std::string with_thousands(std::string number) {
    const std::size_t first = number.starts_with('-') ? 1 : 0;
    std::size_t at = std::min(number.size(), number.find('.'));
    while (at > first + 3) {
        at -= 3;
        number.insert(at, 1, ',');
    }
    return number;
}

std::string_view trim(std::string_view text) {
    const auto is_space = [](char c) { return c == ' ' || (c >= '\t' && c <= '\r'); };
    while (!text.empty() && is_space(text.front())) {
        text.remove_prefix(1);
    }
    while (!text.empty() && is_space(text.back())) {
        text.remove_suffix(1);
    }
    return text;
}

std::string lower_case(std::string_view text) {
    std::string lowered(text);
    for (char& c : lowered) {
        c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
    }
    return lowered;
}

std::string join(std::span<const std::string> parts, std::string_view separator) {
    std::string joined;
    for (std::size_t i = 0; i < parts.size(); ++i) {
        joined += i == 0 ? "" : separator;
        joined += parts[i];
    }
    return joined;
}

std::string shortened(std::string_view text, std::size_t length) {
    if (text.size() <= length) {
        return std::string(text);
    }
    while (length > 0 && is_continuation_byte(text[length])) {
        --length;
    }
    return std::string(text.substr(0, length)) + "...";
}

std::string listed(std::span<const std::string> names) {
    constexpr std::size_t most = 16;
    std::string text;
    for (std::size_t i = 0; i < std::min(most, names.size()); ++i) {
        text += (i == 0 ? "" : ", ") + shortened(names[i], 40);
    }
    return names.size() > most ? fmt::format("{}, ... ({} in all)", text, names.size()) : text;
}

} // namespace episolve
