#include "pipeline/steps/report_views.hpp"

#include "base/limits.hpp"
#include "base/text.hpp"
#include "report/characters.hpp"
#include "report/grid.hpp"
#include "report/selection.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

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

/// Its run, unless that has tables of several kinds among `all`.
std::string source_label(const Table& table, const std::vector<const Table*>& all) {
    const bool one_kind = std::all_of(all.begin(), all.end(),
                                      [&](const Table* each) { return each->kind == table.kind; });
    return one_kind && !table.origin.run.empty() ? table.origin.run : table.name;
}

/// Cells by their row's key and their column's heading.
class Pivot {
public:
    explicit Pivot(const Written& down) : down_(down), keys_(down.text) {}

    void put(const Column& down, std::size_t row, const std::string& heading, double value) {
        if (keys_.size() > 0 && keys_.is_text() != down.is_text()) {
            throw InputError(down_.place, "this holds numbers in one table and text in another");
        }
        const auto [key, new_key] = row_of_.emplace(report::cell_text(down, row), keys_.size());
        if (new_key) {
            report::copy_cell(down, row, keys_);
        }
        const auto [column, new_column] = cells_.try_emplace(heading);
        if (new_column) {
            headings_.push_back(heading);
            limits::check(static_cast<double>(headings_.size()), most_columns,
                          "columns side by side", down_.place);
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
        for (const std::string& heading : headings_) {
            std::vector<double> values(keys_.size(), missing);
            for (const auto& [row, value] : cells_.at(heading)) {
                values[row] = value;
            }
            made.add_column(heading == down_.text ? heading + " (value)" : heading,
                            std::move(values));
        }
        return made;
    }

private:
    static constexpr std::size_t most_columns = 200;
    const Written& down_;
    Column keys_;
    std::map<std::string, std::size_t> row_of_;
    std::vector<std::string> headings_;
    std::map<std::string, std::map<std::size_t, double>> cells_;
};

} // namespace

Figure figure_for(const PlotView& view, const Results& results) {
    const report::Overview overview(results);
    Figure figure = view.figure;
    std::vector<std::string> shown;
    for (const LayerView& layer : view.layers) {
        const std::vector<const Table*> tables = source_tables(layer.source, results);
        const bool name_tables =
            tables.size() > 1 || (view.layers.size() > 1 && layer.label.empty());
        std::size_t rows = 0;
        for (const Table* table : tables) {
            ViewedTable viewed(*table, layer.source, overview);
            rows += viewed.rows.size();
            figure.x.label = viewed.numbers(layer.x).name();
            const std::string split =
                layer.split.text.empty() ? "" : viewed.column(layer.split).name();
            const std::vector<const Column*> values = viewed.values(layer.y, layer.x);
            for (const Column* y : values) {
                const std::string label =
                    label_from({layer.label, name_tables ? source_label(*table, tables) : "",
                                values.size() > 1 ? y->name() : ""});
                figure.layers.push_back({.mark = layer.mark,
                                         .table = table->name,
                                         .x = layer.x.text,
                                         .y = y->name(),
                                         .split = split,
                                         .where = viewed.where,
                                         .label = label});
                if (std::find(shown.begin(), shown.end(), y->name()) == shown.end()) {
                    shown.push_back(y->name());
                }
            }
        }
        require_rows(rows, layer.source);
    }
    figure.y.label = shown.size() == 1 ? shown[0] : "";
    if (figure.title.empty()) {
        figure.title = listed(shown) + " against " + figure.x.label;
    }
    return figure;
}

Table table_for(const SideBySideView& view, const Results& results) {
    const report::Overview overview(results);
    const std::vector<const Table*> tables = source_tables(view.source, results);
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
        const std::string source = tables_across ? source_label(*table, tables) : "";
        for (const std::size_t row : viewed.rows) {
            const std::string group =
                label_from({source, across != nullptr ? report::cell_label(*across, row) : ""});
            for (const Column* column : values) {
                pivot.put(
                    down, row,
                    label_from({group, values.size() > 1 || group.empty() ? column->name() : ""}),
                    column->number(row));
            }
        }
    }
    require_rows(rows, view.source);
    Table table = pivot.table(view.name);
    table.title = view.title;
    return table;
}

} // namespace episolve
