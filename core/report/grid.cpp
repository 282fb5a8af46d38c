#include "report/grid.hpp"

#include "base/interrupt.hpp"
#include "base/text.hpp"
#include "report/characters.hpp"
#include "report/numbers.hpp"
#include "table/dates.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>

namespace episolve::report {
namespace {

constexpr int error_digits = 3;

bool runs_in_time(const Table& table) {
    return !table.columns.empty() && table.columns[0].name() == "t";
}

std::string run_label(std::string_view id, const GridStyle& style, bool distinct = false) {
    const Run* run = style.overview != nullptr ? style.overview->run(id) : nullptr;
    return run != nullptr ? (distinct ? run->distinct_label : run->label) : std::string(id);
}

std::string title_of(const Table& table, const GridStyle& style) {
    if (!table.title.empty()) {
        return table.title;
    }
    const std::string of_run =
        table.origin.run.empty() ? "" : " of " + run_label(table.origin.run, style);
    switch (table.kind) {
    case TableKind::trajectory: return "Values of " + run_label(table.name, style);
    case TableKind::residuals: return "Absolute residuals" + of_run;
    case TableKind::peaks: return "Peaks and troughs";
    case TableKind::events: return "Events";
    case TableKind::coefficients: return "Coefficients" + of_run;
    case TableKind::basis: return "Coefficients" + of_run + " in the method's own basis";
    case TableKind::intervals: return "Intervals and radii" + of_run;
    case TableKind::formulas: return "Formulas for the coefficients" + of_run;
    case TableKind::runs: return "Status and cost of each run";
    case TableKind::convergence: return "Observed orders of convergence";
    default: break;
    }
    // A method's own table, such as "hpm.terms".
    const std::size_t dot = table.name.rfind('.');
    return of_run.empty() || dot == std::string::npos
               ? table.name
               : capitalised(table.name.substr(dot + 1)) + of_run;
}

bool holds_errors(TableKind kind) {
    return kind == TableKind::residuals || kind == TableKind::comparison ||
           kind == TableKind::errors || kind == TableKind::convergence;
}

ColumnNote note_on(const Table& table, const Column& column) {
    const auto found = std::ranges::find(table.notes, column.name(), &ColumnNote::column);
    ColumnNote note = found != table.notes.end() ? *found : ColumnNote{column.name()};
    note.heading = note.heading.empty() ? column.name() : note.heading;
    note.holds_errors = note.holds_errors || (holds_errors(table.kind) && column.name() != "t");
    return note;
}

/// One number for all columns is meant for values, and not for norms of errors, or for timings.
int chosen_digits(const Table& table, const ColumnNote& note, const GridStyle& style) {
    for (const NamedText& choice : style.column_digits) {
        if (matches(choice.name, note.column) || matches(choice.name, note.heading)) {
            return static_cast<int>(std::clamp<double>(parse_number(choice.text).value_or(0), 0,
                                                       Presentation::most_digits));
        }
    }
    if (note.column == "seconds" && (table.kind == TableKind::runs || note.holds_errors)) {
        return std::min(style.digits, error_digits);
    }
    return table.kind == TableKind::comparison ? std::min(style.digits, 6) : style.digits;
}

int digits_for(const Table& table, const ColumnNote& note, const GridStyle& style) {
    const int chosen = chosen_digits(table, note, style);
    // Times label the rows, so rounding must not merge them.
    if (note.column == "t" && runs_in_time(table)) {
        return std::max(chosen, 8);
    }
    if (chosen > 0) {
        return chosen;
    }
    if (note.holds_errors || table.kind == TableKind::runs) {
        return error_digits;
    }
    return table.kind == TableKind::coefficients || table.kind == TableKind::basis ? 10 : 6;
}

/// Shortens the errors whose later digits are the solutions' rounding.
void drop_noise(std::span<const double> errors, int digits, double noise,
                std::vector<std::string>& cells) {
    for (std::size_t i = 0; i < errors.size(); ++i) {
        const double known = std::ceil(std::log10(std::abs(errors[i]) / noise));
        if (digits > error_digits && errors[i] != 0 && known < digits) {
            cells[i] = rounded(errors[i], static_cast<int>(std::max(known, 2.0)));
        }
    }
}

/// In a list of names and values, each row is a quantity of its own.
bool lists_quantities(const Table& table) {
    return (table.kind == TableKind::plain || table.kind == TableKind::detail) &&
           table.columns[0].is_text();
}

GridColumn shown_column(const Table& table, const Column& column,
                        const std::vector<std::size_t>& rows, const GridStyle& style) {
    const ColumnNote note = note_on(table, column);
    GridColumn shown{.heading = note.heading};
    if (column.is_text()) {
        if (column.name() == "formula" &&
            (table.kind == TableKind::formulas || table.name.ends_with(".formulas"))) {
            shown.kind = GridColumn::Kind::formula;
        }
        if (column.name() == "run") {
            shown.kind = GridColumn::Kind::label;
        }
        for (const std::size_t row : rows) {
            shown.cells.push_back(
                shown.kind == GridColumn::Kind::label
                    ? run_label(column.text(row), style, table.kind == TableKind::runs)
                    : std::string(column.text(row)));
        }
        return shown;
    }
    shown.kind = GridColumn::Kind::number;
    const int digits = digits_for(table, note, style);
    std::vector<double> values;
    values.reserve(rows.size());
    for (const std::size_t row : rows) {
        values.push_back(column.number(row));
    }
    if (lists_quantities(table)) {
        for (const double value : values) {
            shown.cells.push_back(rounded(value, digits));
        }
    } else {
        shown.cells = rounded_column(values, digits, note.holds_errors);
    }
    if (note.holds_errors) {
        drop_noise(values, digits, style.noise, shown.cells);
    }
    if (column.name() != "t") {
        group_thousands(shown.cells);
    }
    return shown;
}

/// Null unless the table has both times and an origin, and no other use for the name "date".
const Column* times_to_date(const Table& table) {
    const Column* times = table.find("t");
    const Column* dates = table.find("date");
    const bool has_dates = table.origin.day_zero && times != nullptr && !times->is_text() &&
                           (dates == nullptr || dates->is_text());
    return has_dates ? times : nullptr;
}

} // namespace

GridStyle style_for(const Overview& overview, std::size_t most_rows) {
    double largest = 0;
    for (const Run& run : overview.runs()) {
        if (const Table* trajectory = run.table(TableKind::trajectory)) {
            for (const Column& column : std::span(trajectory->columns).subspan(1)) {
                largest = std::fmax(largest, std::abs(column.number(0)));
            }
        }
    }
    const Presentation& chosen = overview.results().presentation;
    return {.most_rows = most_rows,
            .digits = chosen.digits,
            .column_digits = chosen.column_digits,
            .noise = largest * std::numeric_limits<double>::epsilon(),
            .overview = &overview};
}

std::vector<std::size_t> rows_to_show(const Table& table, std::size_t most) {
    const std::size_t count = table.rows();
    std::size_t stride = 1;
    if (runs_in_time(table)) {
        for (int k = 0; count > 0 && (count + stride - 2) / stride + 1 > most && stride < count;
             ++k) {
            stride = k % 3 == 1 ? stride / 2 * 5 : stride * 2;
        }
    }
    std::vector<std::size_t> rows;
    for (std::size_t row = 0; row < count && rows.size() < most; row += stride) {
        rows.push_back(row);
    }
    if (stride > 1 && rows.back() != count - 1) {
        rows.push_back(count - 1);
    }
    return rows;
}

Grid grid_of(const Table& table, const GridStyle& style) {
    throw_if_interrupted();
    Grid grid{.name = table.name, .title = title_of(table, style)};
    const std::vector<std::size_t> rows = rows_to_show(table, style.most_rows);
    const Column* times = times_to_date(table);
    const Column* stored_dates = times != nullptr ? table.find("date") : nullptr;
    const std::size_t all_columns = table.columns.size() - (stored_dates != nullptr ? 1 : 0);
    std::size_t columns = 0;
    for (const Column& column : table.columns) {
        if (&column == stored_dates || columns == style.most_columns) {
            continue;
        }
        ++columns;
        GridColumn shown = shown_column(table, column, rows, style);
        const auto is_empty = [](const std::string& cell) { return cell.empty(); };
        if (!column.is_text() || !std::all_of(shown.cells.begin(), shown.cells.end(), is_empty)) {
            grid.columns.push_back(std::move(shown));
        }
        if (&column == times) {
            GridColumn& dates = grid.columns.emplace_back(GridColumn{.heading = "date"});
            for (const std::size_t row : rows) {
                dates.cells.push_back(
                    date_at(column.number(row), table.origin.day_zero.value_or(0)));
            }
        }
    }
    std::vector<std::string> cuts;
    if (rows.size() < table.rows()) {
        cuts.push_back(fmt::format("{}{} of {} rows", runs_in_time(table) ? "" : "the first ",
                                   rows.size(), table.rows()));
    }
    if (columns < all_columns) {
        cuts.push_back(fmt::format("the first {} of {} columns", columns, all_columns));
    }
    if (!cuts.empty()) {
        grid.note = fmt::format("Showing {}.", join(cuts, " and "));
    }
    return grid;
}

Table select_rows(const Table& table, std::span<const std::size_t> rows) {
    Table part(table.name, table.kind, table.column_names());
    part.title = table.title;
    part.origin.day_zero = table.origin.day_zero;
    for (std::size_t i = 0; i < table.columns.size(); ++i) {
        for (const std::size_t row : rows) {
            copy_cell(table.columns[i], row, part.columns[i]);
        }
    }
    return part;
}

void copy_cell(const Column& from, std::size_t row, Column& to) {
    to.push(from.is_text() ? Cell(from.text(row)) : Cell(from.number(row)));
}

} // namespace episolve::report
