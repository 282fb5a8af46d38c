#include "pipeline/yaml_slips.hpp"

#include "base/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>

namespace episolve {
namespace {

constexpr std::size_t nowhere = std::string_view::npos;

std::string_view take_line(std::string_view& text) {
    const std::string_view line = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(text.size(), line.size() + 1));
    return line;
}

bool is_ascii_digit(char c) { return c >= '0' && c <= '9'; }

bool is_whole_number(std::string_view text) {
    if (text.starts_with('-')) {
        text.remove_prefix(1);
    }
    return !text.empty() && std::ranges::all_of(text, is_ascii_digit);
}

/// Whether only a comma, with no space, parts the digits that end one from those that open the
/// next.
bool parted_by_bare_comma(const YamlNode& before, const Written& after) {
    return before.is_scalar() && !before.text().empty() && is_ascii_digit(before.text().back()) &&
           !after.text.empty() && is_ascii_digit(after.text[0]) &&
           before.place().line == after.place.line &&
           before.place().column + before.text().size() + 1 == after.place.column;
}

[[noreturn]] void refuse_comma_in_number(const YamlNode& before, const Written& after,
                                         std::string_view other_cure) {
    before.fail(fmt::format("the comma in '{0},{1}' splits it in two; write a decimal point "
                            "({0}.{1}) and no thousands separator{2}",
                            shortened(before.text()), shortened(after.text), other_cure));
}

/// The offset of a colon that follows the line's first word with no space after it.
std::size_t cramped_colon(std::string_view line) {
    const std::size_t word = line.find_first_not_of(" -");
    const std::size_t end = line.find_first_of(" :#\"'", word);
    return end != nowhere && line[end] == ':' && end + 1 < line.size() && line[end + 1] != ' '
               ? end
               : nowhere;
}

std::string cure_for(const std::string& reason, std::string_view line, std::size_t offset) {
    const auto says = [&](std::string_view words) { return reason.find(words) != nowhere; };
    const char here = offset < line.size() ? line[offset] : ' ';
    if (line.starts_with("```")) {
        return "remove the lines of backticks, which belong to Markdown";
    }
    if (says("second document")) {
        return "a file holds one document, so remove it";
    }
    if (says("anchor") || says("alias")) {
        return "'*name' refers to an earlier '&name'; quote a value that begins with '*' or '&'";
    }
    if (says("flow")) {
        return here == '[' ? "inside {...} or [...], quote a name or an expression that holds '['"
                           : "a ']', a '}' or a comma is missing at or before this place";
    }
    if (says("map value")) {
        return line.find(':') < offset
                   ? "quote a value that holds ': ', and give each key a line of its own"
                   : "check the indentation, and that the line above has its colon";
    }
    if (says("end of") || says("block entry")) {
        return "check that this line is indented like its neighbours, and quote an expression "
               "that begins with '[' or '- '";
    }
    if (says("escape") || says("hex")) {
        return "a backslash needs single quotes";
    }
    return "put quotes round a value that holds YAML's own signs";
}

/// No file holds this control character, since `tidied_yaml` refuses it.
constexpr char masked_backslash = '\x01';
constexpr std::size_t escape_length = 6;

/// The character of a pair such as \ud835\udefd at the start of `text`, or 0.
char32_t surrogate_pair(std::string_view text, char backslash) {
    char32_t code = 0;
    for (const unsigned lowest : {0xD800U, 0xDC00U}) {
        unsigned unit = 0;
        if (text.size() < escape_length || text[0] != backslash || text[1] != 'u') {
            return 0;
        }
        std::from_chars(text.data() + 2, text.data() + escape_length, unit, 16);
        if (unit < lowest || unit >= lowest + 0x400) {
            return 0;
        }
        code = code << 10U | (unit - lowest);
        text.remove_prefix(escape_length);
    }
    return 0x10000 + code;
}

} // namespace

std::string with_surrogates_masked(std::string text) {
    for (std::size_t at = text.find('\\'); at != nowhere; at = text.find('\\', at + 2)) {
        if (surrogate_pair(std::string_view(text).substr(at), '\\') != 0) {
            text[at] = text[at + escape_length] = masked_backslash;
        }
    }
    return text;
}

std::string mended_scalar(std::string_view value, bool has_escapes) {
    std::string text;
    while (!value.empty()) {
        const auto byte = static_cast<unsigned char>(value[0]);
        const char32_t paired = surrogate_pair(value, masked_backslash);
        if (paired != 0 && has_escapes) {
            append_utf8(text, paired);
            value.remove_prefix(2 * escape_length);
        } else if (character_length(value) == 1) {
            append_utf8(text, byte == masked_backslash && !has_escapes ? '\\' : byte);
            value.remove_prefix(1);
        } else {
            append_utf8(text, take_character(value));
        }
    }
    return text;
}

std::shared_ptr<const Source> tidied_yaml(const std::shared_ptr<const Source>& source) {
    const std::string spaced = with_plain_spaces(source->text);
    auto tidy = std::make_shared<Source>(Source{source->name, {}});
    std::string_view rest = spaced;
    for (std::size_t number = 1; !rest.empty(); ++number) {
        std::string line(take_line(rest));
        if (const std::size_t first = line.find_first_not_of(' '); first != nowhere) {
            const std::size_t length = character_length(std::string_view(line).substr(first));
            if (plain_spelling(line.substr(first, length)) == "-" && line[first + length] == ' ') {
                line.replace(first, length, "-");
            }
        }
        tidy->text += line + '\n';
        const auto control =
            std::ranges::find_if(line, [](unsigned char c) { return c < ' ' && c != '\t'; });
        if (control != line.end()) {
            throw InputError({tidy, number, static_cast<std::size_t>(control - line.begin()) + 1},
                             fmt::format("remove this control character (code {})", int{*control}));
        }
    }
    return tidy;
}

void explain_syntax_error(const Place& place, const std::string& reason) {
    std::string_view rest = place.source->text;
    std::string_view line;
    for (std::size_t number = 1; number <= place.line && !rest.empty(); ++number) {
        line = take_line(rest);
        const std::size_t first = line.find_first_not_of(" \t");
        if (first != nowhere && line[first] != '#' && line.find('\t') < first) {
            throw InputError({place.source, number, line.find('\t') + 1},
                             "a tab indents this line; YAML takes only spaces, so replace it");
        }
        if (const std::size_t colon = cramped_colon(line);
            colon != nowhere && number + 1 >= place.line) {
            throw InputError({place.source, number, colon + 1}, "put a space after the colon");
        }
    }
    throw InputError(place, fmt::format("this is not valid YAML ({}); {}", shortened(reason, 80),
                                        cure_for(reason, line, place.column - 1)));
}

void check_quote_closes(std::string_view rest, const Place& place) {
    if (!rest.starts_with('"') && !rest.starts_with('\'')) {
        return;
    }
    for (std::size_t i = 1; i < rest.size(); ++i) {
        const bool escapes = rest[0] == '"' ? rest[i] == '\\' : rest.substr(i, 2) == "''";
        if (escapes) {
            ++i;
        } else if (rest[i] == rest[0]) {
            return;
        }
    }
    throw InputError(place, "this quote is never closed");
}

void check_flow_scalar(const Written& scalar, std::string_view rest) {
    const std::string& text = scalar.text;
    if (std::ranges::count(text, '(') > std::ranges::count(text, ')') && rest.starts_with(text) &&
        rest.substr(text.size()).starts_with(',')) {
        throw InputError(scalar.place,
                         fmt::format("inside {{...}} or [...] a comma ends a value, so this "
                                     "expression stops at '{}'; put quotes round the whole of it",
                                     shortened(text)));
    }
}

void check_flow_map(std::span<const YamlEntry> entries) {
    for (std::size_t i = 0; i < entries.size(); ++i) {
        const Written& key = entries[i].key;
        if (!entries[i].value.is_null()) {
            continue;
        }
        if (i > 0 && parted_by_bare_comma(entries[i - 1].value, key)) {
            refuse_comma_in_number(entries[i - 1].value, key, "");
        }
        if (const std::size_t sign = key.text.find_first_of(":="); sign != nowhere) {
            throw InputError(key.place, fmt::format("write '{}: {}', with a space after the colon",
                                                    shortened(trim(key.text.substr(0, sign))),
                                                    shortened(trim(key.text.substr(sign + 1)))));
        }
    }
}

// [1,2,3] and [1, 2, 3] are clear. [0,5, 1,5] and [1,000] are not.
void check_flow_list(std::span<const YamlNode> items) {
    std::size_t first_bare = 0;
    bool spaced = false;
    for (std::size_t i = 1; i < items.size(); ++i) {
        if (!items[i].is_scalar() || items[i].text().find('.') != nowhere) {
            return;
        }
        const Written& after = items[i].written();
        if (!parted_by_bare_comma(items[i - 1], after)) {
            spaced = spaced || items[i - 1].place().line == after.place.line;
        } else if (is_whole_number(with_plain_symbols(items[i - 1].text()))) {
            first_bare = first_bare == 0 ? i : first_bare;
            spaced = spaced || (after.text[0] == '0' && is_ascii_digit(after.text[1]));
        }
    }
    if (first_bare != 0 && spaced) {
        refuse_comma_in_number(items[first_bare - 1], items[first_bare].written(),
                               ", or put a space after the comma if these are two values");
    }
}

} // namespace episolve
