#include "data/selection.hpp"

#include "base/interrupt.hpp"
#include "base/spelling.hpp"
#include "base/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <unordered_map>

namespace episolve {
namespace {

std::vector<std::size_t> labels_matching(std::span<const std::string> labels,
                                         const std::string& value) {
    const auto spelling = [](std::string_view text) {
        return loose_spelling(text.ends_with('.') ? text.substr(0, text.size() - 1) : text);
    };
    const std::string wanted = spelling(value);
    const std::optional<double> number = parse_number(value);
    std::vector<std::size_t> spelt;
    std::vector<std::size_t> equal;
    for (std::size_t i = 0; i < labels.size(); ++i) {
        if (spelling(labels[i]) == wanted) {
            spelt.push_back(i);
        } else if (number && parse_number(labels[i]) == number) {
            equal.push_back(i);
        }
    }
    return spelt.empty() ? equal : spelt;
}

} // namespace

Categories categories(const Sheet& sheet, std::span<const std::size_t> rows, std::size_t column) {
    Categories found;
    std::unordered_map<std::string_view, std::size_t> known;
    for (const std::size_t row : rows) {
        throw_if_interrupted();
        const auto [entry, is_new] = known.try_emplace(sheet.cell(row, column), known.size());
        if (is_new) {
            found.labels.push_back(sheet.label(row, column));
        }
        found.of_row.push_back(entry->second);
    }
    return found;
}

void keep_rows_where(const Sheet& sheet, SheetLayout& layout, std::span<const RowFilter> where) {
    for (const RowFilter& filter : where) {
        const Categories cells =
            categories(sheet, layout.rows, column_named(sheet, layout, filter.column));
        std::vector<bool> is_kept(cells.labels.size());
        for (const Written& value : filter.values) {
            throw_if_interrupted();
            const std::vector<std::size_t> found = labels_matching(cells.labels, value.text);
            if (found.empty()) {
                throw InputError(value.place,
                                 fmt::format("no row {}has '{}' in the column '{}' (it has {}){}",
                                             &filter == where.data() ? "" : "that is still kept ",
                                             shortened(value.text), shortened(filter.column.text),
                                             listed(cells.labels),
                                             suggestion(value.text, cells.labels)));
            }
            for (const std::size_t label : found) {
                is_kept[label] = true;
            }
        }
        std::vector<std::size_t> kept;
        for (std::size_t i = 0; i < layout.rows.size(); ++i) {
            if (is_kept[cells.of_row[i]]) {
                kept.push_back(layout.rows[i]);
            }
        }
        layout.rows = std::move(kept);
    }
}

} // namespace episolve
