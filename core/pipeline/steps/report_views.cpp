#include "pipeline/steps/report_views.hpp"

#include "base/limits.hpp"
#include "base/text.hpp"
#include "report/characters.hpp"
#include "report/grid.hpp"
#include "report/selection.hpp"
#include "table/dates.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>

namespace episolve {
namespace {

/// "series.peaks" for "series[degree=3].peaks".
std::string name_by_step(const Table& table) {
    const Origin& origin = table.origin;
    return origin.run.empty() ? table.name : origin.step + table.name.substr(origin.run.size());
}

/// A pattern takes tables of one kind, so that "by-*" means runs and not their residuals too.
std::vector<const Table*> source_tables(const ViewSource& source, const Results& results) {
    std::vector<const Table*> found;
    for (const Written& pattern : source.tables) {
        const std::size_t first = found.size();
        for (const Table& table : results.tables) {
            if ((report::matches(pattern.text, table.name) ||
                 report::matches(pattern.text, name_by_step(table))) &&
                (found.size() == first || found[first]->kind == table.kind)) {
                found.push_back(&table);
            }
        }
        if (found.size() == first) {
            std::vector<std::string> names;
            for (const Table& table : results.tables) {
                names.push_back(name_by_step(table));
            }
            throw InputError(pattern.place, fmt::format("there is no table '{}'{}", pattern.text,
                                                        suggestion(pattern.text, names)));
        }
    }
    return found;
}

/// One source table, with the view's columns checked and its conditions applied.
class ViewedTable {
public:
    ViewedTable(const Table& table, const ViewSource& source, const report::Overview& overview)
        : columns_(table, overview), table_(table) {
        for (const ViewCondition& condition : source.where) {
            where.push_back({column(condition.column).name(), condition.value});
        }
        rows = columns_.rows_where(where);
    }

    const Column& column(const Written& name) {
        const Column* found = columns_.find(name.text);
        if (found == nullptr) {
            const std::vector<std::string> names = table_.column_names();
            const std::string near = suggestion(name.text, names);
            throw InputError(name.place,
                             fmt::format("the table '{}' has no column '{}'{}", table_.name,
                                         name.text,
                                         near.empty() ? "; it has " + listed(names) : near));
        }
        return *found;
    }

    const Column& numbers(const Written& name) {
        const Column& found = column(name);
        if (found.is_text()) {
            throw InputError(name.place,
                             fmt::format("the column '{}' holds text, not numbers", name.text));
        }
        return found;
    }

    /// Those named, or else all that hold numbers but `key`.
    std::vector<const Column*> values(const std::vector<Written>& names, const Written& key) {
        std::vector<const Column*> chosen;
        chosen.reserve(names.size());
        for (const Written& name : names) {
            chosen.push_back(&numbers(name));
        }
        for (const Column& each : table_.columns) {
            if (names.empty() && !each.is_text() && each.name() != key.text) {
                chosen.push_back(&each);
            }
        }
        return chosen;
    }

    std::vector<NamedText> where;
    std::vector<std::size_t> rows;

private:
    report::ColumnFinder columns_;
    const Table& table_;
};

void require_rows(std::size_t rows, const ViewSource& source) {
    if (rows == 0 && !source.where.empty()) {
        throw InputError(source.where[0].column.place, "no row meets these conditions");
    }
}

std::string label_from(std::vector<std::string> parts) {
    std::erase(parts, "");
    return join(parts);
}

bool are_of_one_kind(const std::vector<const Table*>& tables) {
    return std::ranges::all_of(tables,
                               [&](const Table* each) { return each->kind == tables[0]->kind; });
}

/// Its run, unless tables of several kinds are in view.
std::string source_label(const Table& table, bool one_kind) {
    return one_kind && !table.origin.run.empty() ? table.origin.run : table.name;
}

bool is_of_errors(const Table& table) {
    return table.kind == TableKind::residuals || table.kind == TableKind::errors;
}

/// What a column holds, for readers: "residual of S".
std::string quantity_label(const Table& table, const std::string& column) {
    if (!is_of_errors(table) || column == "t") {
        return column;
    }
    return (table.kind == TableKind::residuals ? "residual of " : "error in ") + column;
}

/// `source_label` for readers: "HPM, residual".
std::string source_heading(const Table& table, bool one_kind, const report::Overview& overview) {
    const report::Run* run = overview.run(table.origin.run);
    if (run == nullptr) {
        return overview.name_for(table.name);
    }
    const std::string suffix = table.name.substr(std::min(table.name.size(), run->name.size() + 1));
    return label_from({run->label, one_kind                             ? ""
                                   : table.kind == TableKind::residuals ? "residual"
                                                                        : suffix});
}

/// Cells by their row's key and their column's heading.
class Pivot {
public:
    explicit Pivot(const Written& down) : down_(down), keys_(down.text) {}

    void put(const Column& down, std::size_t row, const ColumnNote& note, double value) {
        if (keys_.size() > 0 && keys_.is_text() != down.is_text()) {
            throw InputError(down_.place, "this holds numbers in one table and text in another");
        }
        const auto [key, new_key] = row_of_.emplace(report::cell_text(down, row), keys_.size());
        if (new_key) {
            report::copy_cell(down, row, keys_);
        }
        const auto [column, new_column] = cells_.try_emplace(note.column);
        if (new_column) {
            notes_.push_back(note);
            limits::check(static_cast<double>(notes_.size()), most_columns, "columns side by side",
                          down_.place);
        }
        if (!column->second.emplace(key->second, value).second) {
            throw InputError(down_.place,
                             fmt::format("several rows have {} = {}; tell them apart with 'where' "
                                         "or 'across'",
                                         down_.text, key->first));
        }
    }

    [[nodiscard]] Table table(const std::string& name) const {
        Table made(name);
        made.add_column(keys_);
        for (ColumnNote note : notes_) {
            std::vector<double> values(keys_.size(), missing);
            for (const auto& [row, value] : cells_.at(note.column)) {
                values[row] = value;
            }
            note.column += note.column == down_.text ? " (value)" : "";
            made.add_column(note.column, std::move(values));
            made.notes.push_back(std::move(note));
        }
        return made;
    }

private:
    static constexpr std::size_t most_columns = 200;
    const Written& down_;
    Column keys_;
    std::map<std::string, std::size_t> row_of_;
    std::vector<ColumnNote> notes_;
    std::map<std::string, std::map<std::size_t, double>> cells_;
};

} // namespace

Figure figure_for(const PlotView& view, const Results& results) {
    const report::Overview overview(results);
    Figure figure = view.figure;
    std::vector<std::string> shown;
    std::set<std::string> seen;
    std::string across;
    for (const LayerView& layer : view.layers) {
        const std::vector<const Table*> tables = source_tables(layer.source, results);
        const bool name_tables =
            tables.size() > 1 || (view.layers.size() > 1 && layer.label.empty());
        const bool one_kind = are_of_one_kind(tables);
        std::size_t rows = 0;
        for (const Table* table : tables) {
            ViewedTable viewed(*table, layer.source, overview);
            rows += viewed.rows.size();
            // An axis of `t` shows the dates.
            const Column* dates = layer.x.text == "date" ? table->find("date") : nullptr;
            const Written x =
                dates != nullptr && dates->is_text() ? Written{"t", layer.x.place} : layer.x;
            across = viewed.numbers(x).name();
            const std::string split =
                layer.split.text.empty() ? "" : viewed.column(layer.split).name();
            const std::vector<const Column*> values = viewed.values(layer.y, x);
            for (const Column* y : values) {
                const std::string label = label_from(
                    {layer.label, name_tables ? source_heading(*table, one_kind, overview) : "",
                     values.size() > 1 ? y->name() : ""});
                figure.layers.push_back({.mark = layer.mark,
                                         .table = table->name,
                                         .x = x.text,
                                         .y = y->name(),
                                         .split = split,
                                         .where = viewed.where,
                                         .label = label});
                if (seen.insert(quantity_label(*table, y->name())).second) {
                    shown.push_back(quantity_label(*table, y->name()));
                }
            }
        }
        require_rows(rows, layer.source);
    }
    if (figure.x.label.empty()) {
        figure.x.label = across;
    }
    if (figure.y.label.empty() && shown.size() == 1) {
        figure.y.label = shown[0];
    }
    if (figure.title.empty()) {
        figure.title =
            listed(shown) + " against " + (figure.x.label == "t" ? "time" : figure.x.label);
    }
    return figure;
}

Table table_for(const SideBySideView& view, const Results& results) {
    const report::Overview overview(results);
    const std::vector<const Table*> tables = source_tables(view.source, results);
    const bool one_kind = are_of_one_kind(tables);
    Pivot pivot(view.down);
    std::size_t rows = 0;
    for (const Table* table : tables) {
        ViewedTable viewed(*table, view.source, overview);
        rows += viewed.rows.size();
        const Column& down = viewed.column(view.down);
        const Column* across = view.across.text.empty() ? nullptr : &viewed.column(view.across);
        // Where the runs go down, their tables share columns.
        const bool tables_across = tables.size() > 1 && table->find(view.down.text) != nullptr &&
                                   (across == nullptr || table->find(view.across.text) != nullptr);
        const std::vector<const Column*> values = viewed.values(view.columns, view.down);
        const std::string source = tables_across ? source_label(*table, one_kind) : "";
        const std::string heading = tables_across ? source_heading(*table, one_kind, overview) : "";
        const bool holds_errors = is_of_errors(*table) || table->kind == TableKind::comparison;
        for (const std::size_t row : viewed.rows) {
            const std::string group = across != nullptr ? report::cell_label(*across, row) : "";
            for (const Column* column : values) {
                const bool is_named = values.size() > 1 || (source.empty() && group.empty());
                const std::string name = is_named ? column->name() : "";
                pivot.put(down, row,
                          {label_from({source, group, name}), label_from({heading, group, name}),
                           holds_errors},
                          column->number(row));
            }
        }
    }
    require_rows(rows, view.source);
    Table table = pivot.table(view.name);
    table.title = view.title;
    if (const std::optional<double> day_zero = tables[0]->origin.day_zero) {
        const Column* dates = tables[0]->find("date");
        add_dates(table, *day_zero, dates == nullptr || !dates->is_text());
    }
    return table;
}

} // namespace episolve
