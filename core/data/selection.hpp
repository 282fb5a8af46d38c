// Choosing a sheet's rows by what a column holds.
#pragma once

#include "data/layout.hpp"

#include <span>

namespace episolve {

/// Removes the rows that `where` does not keep. A value matches the cells that are spelt alike,
/// since one file may have both "North" and "north"; or if none is, those of the same number.
/// Throws InputError for a value that matches no row.
void keep_rows_where(const Sheet& sheet, SheetLayout& layout, std::span<const RowFilter> where);

/// A column's distinct cells in the order of their first rows, and which of them each row has.
struct Categories {
    std::vector<std::string> labels{};
    std::vector<std::size_t> of_row{};
};
Categories categories(const Sheet& sheet, std::span<const std::size_t> rows, std::size_t column);

} // namespace episolve
