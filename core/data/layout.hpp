// Finding the table in a file: its separator, its header, and the rows that hold data.
#pragma once

#include "data/options.hpp"
#include "data/sheet.hpp"

namespace episolve {

/// The separator under which most of the text reads as numbers and dates.
char find_separator(const std::shared_ptr<const Source>& source, const DataOptions& options);

struct SheetLayout {
    std::optional<std::size_t> header{};
    /// A name for each column, empty where the header has none.
    std::vector<Written> names{};
    /// Without titles, comments and closing notes.
    std::vector<std::size_t> rows{};
};

/// The header is the fullest row of words above the numbers, if there is one.
SheetLayout find_layout(const Sheet& sheet);
/// The layout if this row is the header.
SheetLayout layout_under(const Sheet& sheet, std::size_t header);

/// "Total", "Sum" and the like, with nothing more.
bool is_word_for_total(std::string_view cell);
/// Also "Total to date".
bool starts_with_total(std::string_view cell);
/// Removes and returns the last row if `is_total` holds for its first cell that is not empty,
/// unless it is the only row or another row has the same there.
std::optional<std::size_t> drop_closing_total(const Sheet& sheet, SheetLayout& layout,
                                              bool (*is_total)(std::string_view));

/// Throws InputError at a row whose cells do not line up with the header.
void check_row_lengths(const Sheet& sheet, const SheetLayout& layout);

/// The columns with this name: exactly if there are any, or else loosely.
std::vector<std::size_t> columns_named(const SheetLayout& layout, std::string_view name);
/// Throws InputError unless there is just one.
std::size_t column_named(const Sheet& sheet, const SheetLayout& layout, const Written& name);

} // namespace episolve
