#include "data/layout.hpp"

#include "base/spelling.hpp"
#include "base/text.hpp"
#include "data/numbers.hpp"
#include "data/times.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>

namespace episolve {
namespace {

bool is_data_value(std::string_view cell) {
    return cell.find_first_of("0123456789") != std::string_view::npos &&
           (could_be_reading(cell) || is_calendar_time(cell, {}));
}

/// A spreadsheet's #N/A, #DIV/0!, #NAME? and ##### are cells, not comments.
bool is_comment_row(const Sheet& sheet, std::size_t row) {
    const std::string_view first = sheet.cell(row, 0);
    if (!first.starts_with('#') || is_missing_value(first)) {
        return false;
    }
    const bool is_code = first.ends_with('!') || first.ends_with('?') || first.ends_with("##");
    return !is_code || first.find(' ') != std::string_view::npos || sheet.extent(row) == 1;
}

bool has_values(const Sheet& sheet, std::size_t row) {
    for (std::size_t column = 0; column < sheet.cells(row); ++column) {
        if (is_data_value(sheet.cell(row, column))) {
            return !is_comment_row(sheet, row);
        }
    }
    return false;
}

std::size_t count_words(const Sheet& sheet, std::size_t row) {
    std::size_t count = 0;
    for (std::size_t column = 0; column < sheet.cells(row); ++column) {
        count += is_missing_value(sheet.cell(row, column)) ? 0 : 1;
    }
    return count;
}

/// The commonest measure of the first rows that hold values; of equals, the largest.
std::size_t usual(const Sheet& sheet, std::size_t first,
                  std::size_t (Sheet::*measure)(std::size_t) const) {
    std::map<std::size_t, std::size_t, std::greater<>> counts;
    for (std::size_t row = first; row < std::min(sheet.rows(), first + sampled_rows); ++row) {
        counts[(sheet.*measure)(row)] += has_values(sheet, row) ? 1 : 0;
    }
    const auto most =
        std::ranges::max_element(counts, {}, [](const auto& entry) { return entry.second; });
    return most == counts.end() ? 0 : most->first;
}

std::vector<std::size_t> data_rows(const Sheet& sheet, std::size_t first, bool has_notes) {
    std::vector<std::size_t> rows;
    for (std::size_t row = first; row < sheet.rows(); ++row) {
        if (!is_comment_row(sheet, row)) {
            rows.push_back(row);
        }
    }
    // A file of labels alone has no values to tell its rows from notes by.
    const auto last = std::find_if(rows.rbegin(), rows.rend(),
                                   [&](std::size_t row) { return has_values(sheet, row); });
    if (has_notes && last != rows.rend()) {
        rows.erase(last.base(), rows.end());
    }
    return rows;
}

std::size_t value_bytes(const Sheet& sheet) {
    std::size_t bytes = 0;
    for (std::size_t row = 0; row < sheet.rows(); ++row) {
        for (std::size_t column = 0; column < sheet.cells(row) && sheet.cells(row) > 1; ++column) {
            bytes += is_data_value(sheet.cell(row, column)) ? sheet.cell(row, column).size() : 0;
        }
    }
    return bytes;
}

/// Whether each row that commas would split is one number.
bool commas_are_within_numbers(const Sheet& sheet) {
    for (std::size_t row = 0; row < sheet.rows(); ++row) {
        if (sheet.cells(row) > 1 && !could_be_number(sheet.line(row))) {
            return false;
        }
    }
    return true;
}

/// For a file without numbers: that which gives the first row the most cells.
char separator_of_words(const std::shared_ptr<const Source>& source) {
    return std::ranges::max(std::string_view(",;\t|"), {}, [&](char separator) {
        const Sheet sample = Sheet::sample(source, separator);
        return sample.rows() > 0 ? sample.cells(0) : 0;
    });
}

/// R gives its row names no header. Between commas, only words or quotes tell them from the whole
/// part of a number with a decimal comma. Elsewhere, so does their being whole numbers that differ.
bool has_row_names(const Sheet& sheet, const SheetLayout& layout) {
    std::set<std::string_view> numbers;
    return !layout.rows.empty() && std::ranges::all_of(layout.rows, [&](std::size_t row) {
        const std::string_view first = sheet.cell(row, 0);
        const bool is_row_number = sheet.separator() != ',' && !first.starts_with('0') &&
                                   first.find_first_not_of("0123456789") == std::string_view::npos;
        return sheet.extent(row) == layout.names.size() + 1 &&
               (sheet.is_quoted(row, 0) || !is_data_value(first) ||
                (is_row_number && numbers.insert(first).second));
    });
}

} // namespace

char find_separator(const std::shared_ptr<const Source>& source, const DataOptions& options) {
    char best = ',';
    std::size_t most = 0;
    for (const char separator : {'\t', ';', '|', ',', ' '}) {
        const Sheet sample = Sheet::sample(source, separator);
        if (separator == ',' && options.decimal_mark == ',' && commas_are_within_numbers(sample)) {
            best = most == 0 ? ';' : best;
            continue;
        }
        // Spaces stand in titles, dates and numbers too, so they must win by a wide margin.
        const std::size_t bytes = value_bytes(sample);
        const bool fits =
            separator != ' ' || (bytes > 2 * most && usual(sample, 0, &Sheet::cells) > 1);
        if (bytes > most && fits) {
            best = separator;
            most = bytes;
        }
    }
    return most > 0 || best != ',' ? best : separator_of_words(source);
}

SheetLayout layout_under(const Sheet& sheet, std::size_t header) {
    SheetLayout layout{header, {}, data_rows(sheet, header + 1, sheet.extent(header) > 1)};
    // NumPy writes a header as a comment.
    const bool is_marked = sheet.separator() == ' ' && sheet.cell(header, 0) == "#";
    Place place = sheet.place(header, 0);
    for (std::size_t column = is_marked ? 1 : 0; column < sheet.cells(header); ++column) {
        const std::string name = sheet.label(header, column);
        place = column < sampled_rows ? sheet.place(header, column) : place;
        layout.names.push_back(
            {column == 0 && name.starts_with("# ") ? name.substr(2) : name, place});
    }
    if (has_row_names(sheet, layout)) {
        layout.names.insert(layout.names.begin(), {"", sheet.place(header, 0)});
    }
    return layout;
}

SheetLayout find_layout(const Sheet& sheet) {
    const std::size_t width = usual(sheet, 0, &Sheet::extent);
    const std::size_t least = width <= 2 ? width : std::max<std::size_t>(2, (width + 1) / 2);
    std::optional<std::size_t> header;
    std::optional<std::size_t> candidate;
    std::optional<std::size_t> first_data;
    for (std::size_t row = 0; row < std::min(sheet.rows(), sampled_rows); ++row) {
        if (!has_values(sheet, row)) {
            // R and pandas leave the corner empty, or out.
            const std::size_t words = count_words(sheet, row);
            const bool is_full = words > 0 && (words >= least || sheet.extent(row) >= width);
            const bool is_nearer =
                !first_data && candidate && words == count_words(sheet, *candidate);
            if (is_full && (!candidate || is_nearer || words > count_words(sheet, *candidate))) {
                candidate = row;
            }
            continue;
        }
        // Once data has begun, a row of words is a fault to be reported, and no header.
        const bool follows_data =
            first_data && candidate > first_data && *candidate - *first_data > 3;
        header = follows_data ? header : candidate;
        if (!first_data && sheet.extent(row) >= least) {
            first_data = row;
        }
    }
    if (header || (candidate && !first_data)) {
        return layout_under(sheet, header.value_or(candidate.value_or(0)));
    }
    return {{}, {}, data_rows(sheet, first_data.value_or(sheet.rows()), width > 1)};
}

bool is_word_for_total(std::string_view cell) {
    constexpr std::string_view words[] = {"total", "totals", "total:", "grandtotal", "sum"};
    return std::ranges::find(words, loose_spelling(cell)) != std::end(words);
}

bool starts_with_total(std::string_view cell) {
    return lower_case(cell).starts_with("total") || is_word_for_total(cell);
}

std::optional<std::size_t> drop_closing_total(const Sheet& sheet, SheetLayout& layout,
                                              bool (*is_total)(std::string_view)) {
    if (layout.rows.size() < 2) {
        return std::nullopt;
    }
    const std::size_t last = layout.rows.back();
    std::size_t column = 0;
    while (column < sheet.cells(last) && sheet.cell(last, column).empty()) {
        ++column;
    }
    const std::string_view cell = sheet.cell(last, column);
    const auto has_it = [&](std::size_t row) { return sheet.cell(row, column) == cell; };
    if (!is_total(cell) || std::ranges::count_if(layout.rows, has_it) > 1) {
        return std::nullopt;
    }
    layout.rows.pop_back();
    return last;
}

void check_row_lengths(const Sheet& sheet, const SheetLayout& layout) {
    if (layout.rows.empty()) {
        throw InputError(sheet.place_of_file(), "the file has no rows of numbers");
    }
    const std::size_t usual_cells = usual(sheet, layout.rows[0], &Sheet::cells);
    const std::size_t width = layout.header ? layout.names.size() : usual_cells;
    for (const std::size_t row : layout.rows) {
        const std::size_t cells = sheet.cells(row);
        const bool is_long = sheet.extent(row) > width || cells > std::max(width, usual_cells);
        if (is_long || (cells < width && sheet.separator() == ' ')) {
            throw InputError(
                sheet.place(row, std::min(width, cells)),
                fmt::format("this row has {} cells, but {} {}{}", cells,
                            layout.header ? "the header has" : "the others have", width,
                            sheet.separator() == ',' ? "; a value with a comma in it needs quotes, "
                                                       "or 'decimal: comma' if it stands alone"
                                                     : ""));
        }
    }
}

std::vector<std::size_t> columns_named(const SheetLayout& layout, std::string_view name) {
    std::vector<std::size_t> exact;
    std::vector<std::size_t> loose;
    const std::string spelling = loose_spelling(name);
    for (std::size_t column = 0; column < layout.names.size(); ++column) {
        if (layout.names[column].text == name) {
            exact.push_back(column);
        } else if (exact.empty() && loose_spelling(layout.names[column].text) == spelling) {
            loose.push_back(column);
        }
    }
    return exact.empty() ? loose : exact;
}

std::size_t column_named(const Sheet& sheet, const SheetLayout& layout, const Written& name) {
    const std::vector<std::size_t> found = columns_named(layout, name.text);
    if (found.size() > 1) {
        throw InputError(layout.names[found[1]].place,
                         fmt::format("columns {} and {} are both named '{}'; rename one",
                                     found[0] + 1, found[1] + 1, shortened(name.text)));
    }
    if (found.empty()) {
        std::vector<std::string> known(layout.names.size());
        std::ranges::transform(layout.names, known.begin(), &Written::text);
        throw InputError(
            name.place.source ? name.place : sheet.place_of_file(),
            fmt::format("'{}' has no column '{}' ({}){}", sheet.place_of_file().source->name,
                        shortened(name.text),
                        layout.header ? "it has " + listed(known) : "it has no header row",
                        suggestion(name.text, known)));
    }
    return found[0];
}

} // namespace episolve
