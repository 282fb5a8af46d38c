#include "report/characters.hpp"
#include "report/grid.hpp"
#include "report/labels.hpp"
#include "report/overview.hpp"
#include "report/report.hpp"
#include "report/verdict.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <numeric>
#include <utility>

namespace episolve {
namespace {

using report::display_width;
using report::Grid;
using report::GridColumn;

constexpr std::size_t terminal_width = 100;
constexpr std::size_t terminal_rows = 16;
constexpr std::size_t column_gap = 2;

class Summary {
public:
    Summary(const Results& results, bool colour)
        : overview_(results), style_(report::style_for(overview_, terminal_rows)), colour_(colour) {
        // Ids are what the user types, and labels may hold mathematics.
        style_.overview = nullptr;
    }

    std::string write() && {
        const Results& results = overview_.results();
        if (!results.title.empty()) {
            text_ += styled(report::fitted(results.title, terminal_width), "1") + "\n";
        }
        for (const Table& table : results.tables) {
            if (report::checked_kind(table) == TableKind::runs) {
                add_runs(table);
            }
        }
        if (overview_.runs().size() == 1) {
            add_lone_run(overview_.runs().front());
        }
        for (const report::Comparison& comparison : overview_.comparisons()) {
            add_comparison(comparison);
        }
        for (const Table& table : results.tables) {
            // A table too long to print, such as a sweep's members, has a summary of its own.
            if (table.kind == TableKind::plain && table.origin.run.empty() &&
                table.rows() <= 2 * terminal_rows) {
                add_table(table, table.title.empty()
                                     ? table.name
                                     : table.name + ": " + report::label_text(table.title));
            }
        }
        add_verdict();
        return std::move(text_);
    }

private:
    [[nodiscard]] std::string styled(const std::string& text, std::string_view code) const {
        return colour_ ? fmt::format("\033[{}m{}\033[0m", code, text) : text;
    }

    /// Messages are long, and the verdict gives them.
    void add_runs(Table runs) {
        std::erase_if(runs.columns, [](const Column& each) { return each.name() == "message"; });
        add_table(runs, "runs");
    }

    void add_lone_run(const report::Run& run) {
        if (const Table* trajectory = run.table(TableKind::trajectory)) {
            add_table(*trajectory, run.name, 11);
        }
        if (const Table* peaks = run.table(TableKind::peaks)) {
            add_table(*peaks, peaks->name, 8);
        }
    }

    void add_comparison(const report::Comparison& comparison) {
        Table worst = report::worst_states(comparison);
        std::erase_if(worst.columns, [](const Column& each) {
            return each.name() == "method" || each.name() == "seconds";
        });
        add_table(worst, worst.name + ": errors in each run's worst state");
    }

    void add_table(const Table& table, const std::string& heading,
                   std::size_t most_rows = terminal_rows) {
        if (table.rows() == 0) {
            return;
        }
        report::GridStyle style = style_;
        style.most_rows = most_rows;
        Grid grid = plain_grid(table, style);
        if (grid.columns.size() == 2 && grid.columns[1].kind == GridColumn::Kind::formula) {
            add_heading(heading);
            add_formulas(grid);
            return;
        }
        std::vector<std::size_t> widths = widths_of(grid);
        while (std::accumulate(widths.begin(), widths.end(), column_gap * widths.size()) >
               terminal_width) {
            style.most_columns = std::min(style.most_columns, table.columns.size()) - 1;
            grid = plain_grid(table, style);
            widths = widths_of(grid);
        }
        add_heading(heading);
        text_ += styled(line_of(grid, widths, std::string::npos), "2") + "\n";
        for (std::size_t row = 0; row < grid.rows(); ++row) {
            text_ += line_of(grid, widths, row) + "\n";
        }
        if (!grid.note.empty()) {
            text_ += styled("  " + grid.note, "2") + "\n";
        }
    }

    void add_heading(const std::string& heading) {
        text_ += (text_.empty() ? "" : "\n") +
                 styled(report::fitted(heading, terminal_width), "1") + "\n";
    }

    /// A formula is the answer, so it is wrapped and not cut.
    void add_formulas(const Grid& grid) {
        constexpr std::string_view line_break = "\n      ";
        for (std::size_t row = 0; row < grid.rows(); ++row) {
            const std::string line =
                grid.columns[0].cells[row] + " = " + grid.columns[1].cells[row];
            text_ +=
                "  " + report::wrapped(line, terminal_width - line_break.size(), line_break) + "\n";
        }
        if (!grid.note.empty()) {
            text_ += styled("  " + grid.note, "2") + "\n";
        }
    }

    static Grid plain_grid(const Table& table, const report::GridStyle& style) {
        Grid grid = report::grid_of(table, style);
        for (GridColumn& column : grid.columns) {
            column.heading = report::label_text(column.heading);
        }
        return grid;
    }

    static std::vector<std::size_t> widths_of(const Grid& grid) {
        constexpr std::size_t widest = 36;
        std::vector<std::size_t> widths;
        for (const GridColumn& column : grid.columns) {
            std::size_t width = std::max<std::size_t>(1, display_width(column.heading));
            for (const std::string& cell : column.cells) {
                width = std::max(width, display_width(cell));
            }
            widths.push_back(std::min(width, widest));
        }
        return widths;
    }

    /// A row past the last stands for the headings.
    static std::string line_of(const Grid& grid, const std::vector<std::size_t>& widths,
                               std::size_t row) {
        std::string line;
        for (std::size_t i = 0; i < widths.size(); ++i) {
            const GridColumn& column = grid.columns[i];
            const bool number = column.kind == GridColumn::Kind::number;
            const std::string& whole = row < grid.rows() ? column.cells[row] : column.heading;
            const std::string cell =
                number && whole.empty() ? "-" : report::fitted(whole, widths[i]);
            const std::string padding(widths[i] - display_width(cell), ' ');
            line.append(column_gap, ' ').append(number ? padding + cell : cell + padding);
        }
        return line.erase(line.find_last_not_of(' ') + 1);
    }

    void add_verdict() {
        constexpr std::size_t indent = 15;
        constexpr std::array<std::string_view, 4> level_codes{"1", "1;32", "1;33", "1;31"};
        const char* lead = text_.empty() ? "" : "\n";
        for (const report::Statement& statement :
             report::verdict_of(overview_, report::Naming::ids)) {
            text_ += std::exchange(lead, "");
            text_ += styled(statement.topic, level_codes.at(static_cast<int>(statement.level)));
            text_.append(indent - statement.topic.size(), ' ');
            text_ += report::wrapped(statement.text, terminal_width - indent,
                                     "\n" + std::string(indent, ' '));
            text_ += '\n';
        }
    }

    report::Overview overview_;
    report::GridStyle style_;
    bool colour_;
    std::string text_;
};

} // namespace

std::string terminal_summary(const Results& results, bool colour) {
    return Summary(results, colour).write();
}

} // namespace episolve
