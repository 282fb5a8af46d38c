#include "data/numbers.hpp"

#include "base/interrupt.hpp"
#include "base/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <limits>

namespace episolve {
namespace {

constexpr std::size_t longest_number = 400;

/// The digits of 1,234,567 or of the Indian 12,34,567, with any one separator.
std::optional<std::string> without_thousands(std::string_view whole) {
    const std::size_t first = whole.find_first_not_of("0123456789");
    if (first == std::string_view::npos) {
        return std::string(whole);
    }
    const char separator = whole[first];
    if (first == 0 || first > 3 || whole[0] == '0' ||
        std::string_view(".,' ").find(separator) == std::string_view::npos) {
        return std::nullopt;
    }
    std::string shape(whole.substr(first));
    std::ranges::replace_if(
        shape, [](char c) { return c >= '0' && c <= '9'; }, '0');
    const bool is_indian = first < 3 && shape.starts_with(",00,");
    const std::string last = separator + std::string("000");
    const std::string inner = is_indian ? ",00" : last;
    std::string_view rest = shape;
    while (rest != last && rest.starts_with(inner)) {
        rest.remove_prefix(inner.size());
    }
    if (rest != last) {
        return std::nullopt;
    }
    std::string digits(whole);
    std::erase(digits, separator);
    return digits;
}

std::optional<double> number_with_mark(std::string_view cell, char mark) {
    if (cell.size() > longest_number) {
        return std::nullopt;
    }
    if (mark == '.' || cell.find('.') == std::string_view::npos) {
        if (const std::optional<double> plain = parse_number(cell)) {
            return plain;
        }
    }
    std::string text = with_plain_symbols(cell);
    for (std::size_t at = text.find("’"); at != std::string::npos; at = text.find("’", at)) {
        text.replace(at, std::string_view("’").size(), "'");
    }
    const std::size_t begin = text.starts_with('-') || text.starts_with('+') ? 1 : 0;
    const std::size_t exponent = std::min(text.size(), text.find_first_of("eE"));
    const std::size_t end = std::min(exponent, text.find(mark));
    const std::string whole = text.substr(begin, end - begin);
    const std::optional<std::string> digits = without_thousands(whole);
    // Nobody groups the digits of a number that has an exponent.
    if (!digits || (exponent < text.size() && *digits != whole)) {
        return std::nullopt;
    }
    if (end < exponent) {
        text[end] = '.';
    }
    return parse_number(text.replace(begin, whole.size(), *digits));
}

/// What the sign that opens a cell such as <0.5 says, and the rest of the cell.
std::pair<Censoring, std::string_view> split_bound(std::string_view cell) {
    constexpr std::pair<std::string_view, Censoring> signs[] = {
        {"<=", Censoring::at_most},  {"≤", Censoring::at_most},  {"<", Censoring::below},
        {">=", Censoring::at_least}, {"≥", Censoring::at_least}, {">", Censoring::above}};
    for (const auto& [sign, censoring] : signs) {
        if (cell.starts_with(sign) && could_be_number(trim(cell.substr(sign.size())))) {
            return {censoring, trim(cell.substr(sign.size()))};
        }
    }
    return {Censoring::none, cell};
}

} // namespace

/// The first cells that can be read with one mark only.
struct NumberReader::MarkEvidence {
    std::string_view point{};
    std::string_view comma{};

    void add(std::string_view cell) {
        if (cell.find_first_of(".,") == std::string_view::npos) {
            return;
        }
        const std::string_view text = split_bound(cell).second;
        const bool with_point = number_with_mark(text, '.').has_value();
        const bool with_comma = number_with_mark(text, ',').has_value();
        if (with_point != with_comma && (with_point ? point : comma).empty()) {
            (with_point ? point : comma) = cell;
        }
    }
};

NumberReader::NumberReader(const Sheet& sheet, std::span<const std::size_t> rows,
                           std::span<const std::size_t> columns, std::optional<char> decimal_mark)
    : sheet_(sheet), rows_(rows), mark_(decimal_mark) {
    for (std::size_t i = 0; i < rows_.size() && !mark_; ++i) {
        MarkEvidence own;
        for (std::size_t j = 0; j < columns.size() && !mark_; ++j) {
            own.add(sheet_.cell(rows_[i], columns[j]));
            settle(own);
        }
    }
}

double NumberReader::number(std::size_t row, std::size_t column) {
    return number_in(sheet_.cell(row, column), row, column);
}

Reading NumberReader::reading(std::size_t row, std::size_t column) {
    const auto [censoring, text] = split_bound(sheet_.cell(row, column));
    return {number_in(text, row, column), censoring};
}

double NumberReader::number_in(std::string_view text, std::size_t row, std::size_t column) {
    std::optional<double> value = number_with_mark(text, mark_.value_or('.'));
    if (value && !mark_ && text.find_first_of(".,") != std::string_view::npos) {
        settle_by_other_cells(text, row, column);
        value = number_with_mark(text, mark_.value_or('.'));
    }
    if (!value && !is_missing_value(text)) {
        throw InputError(sheet_.place(row, column), fault_in(text));
    }
    return value.value_or(std::numeric_limits<double>::quiet_NaN());
}

void NumberReader::settle(const MarkEvidence& evidence) {
    if (evidence.point.empty() != evidence.comma.empty()) {
        mark_ = evidence.point.empty() ? ',' : '.';
        settled_by_ = evidence.point.empty() ? evidence.comma : evidence.point;
    }
}

/// For a cell such as 1,234 or 1.234, in a column that has nothing but these and integers.
void NumberReader::settle_by_other_cells(std::string_view text, std::size_t row,
                                         std::size_t column) {
    MarkEvidence others;
    for (const std::size_t other : rows_) {
        for (std::size_t j = 0; j < sheet_.cells(other); ++j) {
            others.add(sheet_.cell(other, j));
        }
    }
    // Spreadsheets with a decimal comma separate cells by semicolons or tabs. Any other file is
    // itself evidence for the point.
    const bool is_open = sheet_.separator() == ';' || sheet_.separator() == '\t';
    if (!is_open && text.find('.') != std::string_view::npos) {
        others.point = text;
    }
    settle(others);
    if (!mark_) {
        throw InputError(sheet_.place(row, column),
                         fmt::format("'{}' could be {} or {}, and nothing in the file settles it; "
                                     "beside 'file', add 'decimal: point' for the first or "
                                     "'decimal: comma' for the second",
                                     text, number_with_mark(text, '.').value_or(0),
                                     number_with_mark(text, ',').value_or(0)));
    }
}

std::string NumberReader::fault_in(std::string_view text) const {
    const std::string start = fmt::format("'{}' is not a number", shortened(text));
    if (could_be_number(text)) {
        return fmt::format("{} with a decimal {}, which {}; use one decimal mark throughout", start,
                           mark_ == ',' ? "comma" : "point",
                           settled_by_.empty() ? "'decimal' asks for"
                                               : fmt::format("'{}' has", settled_by_));
    }
    if (with_plain_symbols(text) == "-") {
        return "a dash could mean zero or a missing value; write 0 or NA";
    }
    if (could_be_reading(text)) {
        return start + "; only a fit's observations may be censored";
    }
    return start + (text.ends_with('%') ? "; write a fraction, such as 0.05 for 5%"
                                        : "; a missing value is an empty cell or NA");
}

bool is_missing_value(std::string_view cell) {
    constexpr std::string_view spellings[] = {"",        "na",  "n/a",  "n.a.", "#n/a", "#na",
                                              "<na>",    "nan", "null", "none", "nat",  "\\n",
                                              "missing", ".",   "..",   "?"};
    return cell.size() < 8 && std::ranges::find(spellings, lower_case(cell)) != std::end(spellings);
}

bool could_be_number(std::string_view cell) {
    return number_with_mark(cell, '.') || number_with_mark(cell, ',');
}

bool could_be_reading(std::string_view cell) { return could_be_number(split_bound(cell).second); }

std::vector<double> read_numbers(const Sheet& sheet, std::span<const std::size_t> rows,
                                 std::span<const std::size_t> columns,
                                 std::optional<char> decimal_mark) {
    NumberReader reader(sheet, rows, columns, decimal_mark);
    std::vector<double> values;
    values.reserve(rows.size() * columns.size());
    for (const std::size_t row : rows) {
        throw_if_interrupted();
        for (const std::size_t column : columns) {
            values.push_back(reader.number(row, column));
        }
    }
    return values;
}

} // namespace episolve
