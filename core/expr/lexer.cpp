#include "expr/lexer.hpp"

#include "base/text.hpp"
#include "expr/syntax.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

namespace episolve {
namespace {

constexpr std::string_view expression_symbols[] = {
    "**", "<=", ">=", "==", "!=", "+", "-", "*", "/", "^", "@", "<", ">", "(", ")", "[", "]", ","};

constexpr std::pair<std::string_view, std::string_view> cures_for_symbols[] = {
    {"=", "write '==' to compare; an expression has no left-hand side"},
    {"&", "write 'and'"},
    {"|", "write 'or', or abs(x) for |x|"},
    {"!", "write 'not'"},
    {"%", "write mod(a, b) for a remainder, and a percentage as a fraction, such as 0.05"},
    {"{", "group with ( and )"},
    {"}", "group with ( and )"},
    {"?", "write if(condition, a, b)"},
    {"\\", "write names without LaTeX's backslash"},
    {"√", "write sqrt(x)"}};

bool is_decimal_digit(char c) { return c >= '0' && c <= '9'; }

bool is_superscript(char32_t c) {
    return c == U'¹' || c == U'²' || c == U'³' || (c >= 0x2070 && c <= 0x207F);
}

/// Beyond ASCII, all is taken for a letter but the blocks of punctuation and symbols.
bool is_name_letter(char32_t c) {
    const auto within = [c](char32_t first, char32_t last) { return c >= first && c <= last; };
    if (c < 0xC0) {
        return within('a', 'z') || within('A', 'Z') || c == '_' || c == U'µ';
    }
    if (within(0x2000, 0x303F)) {
        return within(0x2080, 0x2089) || within(0x2090, 0x209C) || within(0x2100, 0x214F);
    }
    return c != U'×' && c != U'÷' && c != U'ˆ' && !within(0xFE00, 0xFFFF);
}

std::size_t name_length(std::string_view text) {
    std::size_t length = 0;
    while (length < text.size() && (is_name_letter(code_point(text.substr(length))) ||
                                    (length > 0 && is_decimal_digit(text[length])))) {
        length += character_length(text.substr(length));
    }
    return length;
}

/// The first character, as ASCII if it is a pasted form of some.
std::string_view plain_front(std::string_view text) {
    const std::string_view character = text.substr(0, character_length(text));
    return plain_spelling(character).value_or(character);
}

std::size_t number_length(std::string_view text) {
    const auto after_digits = [&](std::size_t at) {
        return std::min(text.size(), text.find_first_not_of("0123456789", at));
    };
    std::size_t length = after_digits(0);
    const bool has_point = text.substr(length).starts_with('.');
    length = has_point ? after_digits(length + 1) : length;
    if (length == (has_point ? 1 : 0)) {
        return 0;
    }
    if (length + 1 < text.size() && (text[length] == 'e' || text[length] == 'E')) {
        const std::string_view rest = text.substr(length + 1);
        const bool has_sign = plain_front(rest) == "-" || plain_front(rest) == "+";
        const std::size_t exponent = length + 1 + (has_sign ? character_length(rest) : 0);
        length = after_digits(exponent) > exponent ? after_digits(exponent) : length;
    }
    return length;
}

/// The length of a date such as 2020-03-23 or 23/03/2020, which would pass for arithmetic, or 0.
std::size_t date_length(std::string_view text) {
    std::string shape(text.substr(0, 11));
    std::ranges::replace_if(shape, is_decimal_digit, '0');
    shape.resize(std::min(shape.size(), shape.find_first_not_of("0-/.")));
    constexpr std::string_view dates[] = {"0000-00-00", "0000-0-00",  "0000-00-0", "0000-0-0",
                                          "0000/00/00", "00/00/0000", "00-00-0000"};
    if (std::ranges::find(dates, shape) == std::end(dates)) {
        return 0;
    }
    const std::string_view year = text.substr(shape.find("0000"), 4);
    return year > "1900" && year < "2100" && year != "2000" ? shape.size() : 0;
}

std::string unexpected_character(std::string_view character) {
    const char32_t code = code_point(character);
    const auto code_number = static_cast<std::uint32_t>(code);
    if (code < ' ' || (code >= 0x7F && code < 0xA0)) {
        return fmt::format("unexpected control character U+{:04X}", code_number);
    }
    std::string message = fmt::format("unexpected '{}'", character);
    if (is_superscript(code)) {
        return message + "; write a power with '^', as in x^2 or 10^-3";
    }
    for (const auto& [symbol, cure] : cures_for_symbols) {
        if (symbol == character) {
            return fmt::format("{}; {}", message, cure);
        }
    }
    return code < 0x80 ? message : fmt::format("{} (U+{:04X})", message, code_number);
}

} // namespace

bool is_name(std::string_view text) { return !text.empty() && name_length(text) == text.size(); }

ExpressionToken token_at(const Written& written, std::size_t offset) {
    using Kind = ExpressionToken::Kind;
    std::string_view rest = std::string_view(written.text).substr(offset);
    while (!rest.empty() && trim(plain_front(rest)).empty()) {
        rest.remove_prefix(character_length(rest));
    }
    const std::size_t begin = written.text.size() - rest.size();
    if (rest.empty()) {
        return {Kind::end, {}, 0, offset, offset};
    }
    if (const std::size_t length = name_length(rest)) {
        return {Kind::name, rest.substr(0, length), 0, begin, begin + length};
    }
    if (const std::size_t length = date_length(rest)) {
        throw InputError(place_within(written, begin),
                         fmt::format("{} looks like a date; here write the days since the origin, "
                                     "or put spaces around the operators if it is arithmetic",
                                     rest.substr(0, length)));
    }
    if (const std::size_t length = number_length(rest)) {
        const std::optional<double> number = parse_number(rest.substr(0, length));
        if (!number) {
            throw InputError(place_within(written, begin),
                             fmt::format("{} is out of the range of numbers, 5e-324 to 1.8e308",
                                         shortened(rest.substr(0, length))));
        }
        return {Kind::number, rest.substr(0, length), *number, begin, begin + length};
    }
    for (const std::string_view symbol : expression_symbols) {
        if (rest.starts_with(symbol) || plain_front(rest) == symbol) {
            const std::size_t length =
                rest.starts_with(symbol) ? symbol.size() : character_length(rest);
            return {Kind::symbol, symbol == "**" ? "^" : symbol, 0, begin, begin + length};
        }
    }
    throw InputError(place_within(written, begin),
                     unexpected_character(rest.substr(0, character_length(rest))));
}

} // namespace episolve
