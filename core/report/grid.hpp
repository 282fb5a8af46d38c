// A table as readers see it: rounded, and cut to a size that can be read.
#pragma once

#include "report/overview.hpp"

#include <cstddef>
#include <span>
#include <string>
#include <vector>

namespace episolve::report {

struct GridColumn {
    /// A label may hold mathematics, as headings and titles may.
    enum class Kind { text, label, number, formula };
    std::string heading{};
    Kind kind = Kind::text;
    /// A missing number is empty.
    std::vector<std::string> cells{};
};

struct Grid {
    /// Also its file's name.
    std::string name{};
    std::string title{};
    /// What was left out.
    std::string note{};
    std::vector<GridColumn> columns{};
    /// Folded away, where a format can fold.
    bool minor = false;

    [[nodiscard]] std::size_t rows() const { return columns.empty() ? 0 : columns[0].cells.size(); }
};

struct GridStyle {
    std::size_t most_rows = 60;
    std::size_t most_columns = 24;
    /// 0 gives errors and times 3 digits, and other numbers 6.
    int digits = 0;
    /// Digits for the columns whose name or heading matches a pattern. The first match counts.
    std::span<const NamedText> column_digits{};
    /// The size of a rounding error in the solutions. Errors show no digits below it.
    double noise = 0;
    /// Gives runs their labels. Without it, they go by their ids.
    const Overview* overview = nullptr;
};

/// As the user chose.
GridStyle style_for(const Overview& overview, std::size_t most_rows);

/// At most `most` of a table's rows: if time runs down it, at a round stride and with the last;
/// otherwise the first.
std::vector<std::size_t> rows_to_show(const Table& table, std::size_t most);

/// A column whose texts are all empty is left out. Dates, if the table has an origin, follow `t`.
Grid grid_of(const Table& table, const GridStyle& style);

/// Those of the table's rows, in that order.
Table select_rows(const Table& table, std::span<const std::size_t> rows);

/// Appends one cell of `from`.
void copy_cell(const Column& from, std::size_t row, Column& to);

} // namespace episolve::report
