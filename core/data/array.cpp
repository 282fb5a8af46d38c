#include "data/array.hpp"

#include "base/spelling.hpp"
#include "base/text.hpp"
#include "data/numbers.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>
#include <set>
#include <utility>

namespace episolve {
namespace {

using Labels = std::vector<std::string>;

/// 1, 2, 3 or 0, 1, 2, or R's V1, V2, V3: what a program writes for want of labels.
bool is_numbering(const Labels& labels) {
    return std::ranges::any_of(Labels{"0", "1", "V1", "X1"}, [&](const std::string& first) {
        const std::string stem = first.substr(0, first.size() - 1);
        for (std::size_t i = 0; i < labels.size(); ++i) {
            if (labels[i] != stem + std::to_string(i + (first == "0" ? 0 : 1))) {
                return false;
            }
        }
        return true;
    });
}

class ArrayReader {
public:
    ArrayReader(const Sheet& sheet, SheetLayout layout, std::span<const Written> groups,
                std::span<const RowFilter> where)
        : sheet_(sheet), layout_(std::move(layout)), count_(groups.size()) {
        for (const RowFilter& filter : where) {
            filtered_.insert(column_named(sheet_, layout_, filter.column));
        }
        for (const Written& group : groups) {
            groups_.insert(loose_spelling(group.text));
        }
        if (!layout_.header && !layout_.rows.empty() && starts_with_labels()) {
            layout_ = layout_under(sheet_, layout_.rows[0]);
        }
        keep_rows_of_groups();
        check_row_lengths(sheet_, layout_);
        for (const std::size_t row : layout_.rows) {
            width_ = std::max(width_, sheet_.extent(row));
        }
        for (std::size_t column = width_; column < layout_.names.size(); ++column) {
            width_ = layout_.names[column].text.empty() ? width_ : column + 1;
        }
    }

    LabelledArray one_column(const Written& name, std::optional<char> mark) {
        const std::size_t wanted = column_named(sheet_, layout_, name);
        LabelledArray array = values({wanted}, mark);
        for (std::size_t column = 0; column < width_; ++column) {
            const Labels labels = column == wanted ? Labels() : down(column);
            if (are_groups(labels)) {
                array.row_labels = labels;
                break;
            }
            if (array.row_labels.empty() && has_words(labels)) {
                array.row_labels = labels;
            }
        }
        return array;
    }

    LabelledArray whole(std::optional<char> mark) {
        Labels row_labels;
        std::vector<std::size_t> columns;
        for (std::size_t column = 0; column < width_; ++column) {
            if (filtered_.contains(column) && !are_groups(down(column))) {
                continue;
            }
            const bool may_number = columns.empty() && row_labels.empty() && column + 1 < width_;
            const bool is_text = width_ > 1 && !is_headed_by_group(column) &&
                                 !could_be_number(sheet_.cell(layout_.rows.back(), column)) &&
                                 has_words(down(column));
            if (!is_text && !(may_number && holds_labels(column))) {
                columns.push_back(column);
            } else if (row_labels.empty() || are_groups(down(column))) {
                row_labels = meaningful(down(column));
            }
        }
        if (columns.empty()) {
            throw InputError(sheet_.place_of_file(), "the file has no column of numbers");
        }
        if (columns.size() > 1 && layout_.rows.size() > 1 &&
            columns.size() != layout_.rows.size()) {
            fail_as_oblong(columns.size());
        }
        LabelledArray array = values(columns, mark);
        array.row_labels = row_labels;
        if (array.columns > 1) {
            array.column_labels = meaningful(across(columns));
        }
        if (array.rows == 1 && array.columns > 1) {
            std::swap(array.rows, array.columns);
            array.row_labels = std::exchange(array.column_labels, {});
        }
        return array;
    }

private:
    [[nodiscard]] bool are_groups(const Labels& labels) const {
        std::multiset<std::string> spellings;
        for (std::size_t i = 0; i < labels.size() && labels.size() == count_; ++i) {
            spellings.insert(loose_spelling(labels[i]));
        }
        return count_ > 0 && spellings == groups_;
    }

    [[nodiscard]] bool is_group(std::string_view label) const {
        return groups_.contains(loose_spelling(label));
    }

    [[nodiscard]] bool is_headed_by_group(std::size_t column) const {
        return layout_.header && is_group(layout_.names[column].text);
    }

    /// A column of numbers with one slip in it is still a column of numbers.
    static bool has_words(const Labels& labels) {
        const auto numbers = std::ranges::count_if(labels, could_be_number);
        const auto missing = std::ranges::count_if(labels, is_missing_value);
        return std::ssize(labels) - numbers - missing > numbers;
    }

    /// A group's row whose value is faulty has no number, and so passes for a header or a note.
    /// A closing total is no group.
    void keep_rows_of_groups() {
        std::vector<std::size_t>& rows = layout_.rows;
        if (rows.empty()) {
            return;
        }
        if (layout_.header && layout_.names.size() == 2 && is_headed_by_group(0) &&
            is_group(sheet_.cell(rows[0], 0))) {
            rows.insert(rows.begin(), layout_.header.value_or(0));
            layout_.header.reset();
        }
        while (filtered_.empty() && rows.back() + 1 < sheet_.rows() &&
               is_group(sheet_.cell(rows.back() + 1, 0))) {
            rows.push_back(rows.back() + 1);
        }
        if (rows.size() == count_ + 1 && starts_with_total(sheet_.cell(rows.back(), 0)) &&
            !is_group(sheet_.cell(rows.back(), 0))) {
            rows.pop_back();
        }
    }

    [[nodiscard]] Labels meaningful(const Labels& labels) const {
        return is_numbering(labels) && !are_groups(labels) ? Labels() : labels;
    }

    [[nodiscard]] Labels down(std::size_t column) const {
        Labels labels(layout_.rows.size());
        std::ranges::transform(layout_.rows, labels.begin(),
                               [&](std::size_t row) { return sheet_.label(row, column); });
        return labels;
    }

    [[nodiscard]] Labels across(std::span<const std::size_t> columns) const {
        Labels labels(layout_.header ? columns.size() : 0);
        for (std::size_t i = 0; i < labels.size(); ++i) {
            labels[i] = layout_.names[columns[i]].text;
        }
        return labels;
    }

    /// Whether the first row is a header of labels that look like numbers.
    [[nodiscard]] bool starts_with_labels() const {
        const std::size_t row = layout_.rows[0];
        const std::size_t extent = sheet_.extent(row);
        Labels last;
        for (std::size_t column = extent - std::min(extent, count_); column < extent; ++column) {
            last.push_back(sheet_.label(row, column));
        }
        // pandas heads unnamed columns 0, 1, 2.
        const bool is_numbered = sheet_.cell(row, 0) == "0" && is_numbering(last) &&
                                 (layout_.rows.size() == count_ + 1 ||
                                  (layout_.rows.size() == 2 && extent == count_ && count_ > 2));
        return is_numbered || sheet_.cell(row, 0).empty() ||
               (are_groups(last) && layout_.rows.size() > 1 && layout_.rows.size() != count_);
    }

    [[nodiscard]] bool holds_labels(std::size_t column) const {
        if ((layout_.header && layout_.names[column].text.empty()) || has_words(down(column))) {
            return true;
        }
        const bool is_square = width_ - column == layout_.rows.size();
        return are_groups(down(column)) &&
               !(is_square && (!layout_.header || is_headed_by_group(column)));
    }

    [[noreturn]] void fail_as_oblong(std::size_t columns) const {
        std::string cure;
        if (layout_.header && layout_.rows.size() == count_ && !is_headed_by_group(width_ - 1)) {
            cure = "; pick one column with 'column'";
        } else if (!layout_.header && columns == 2 && sheet_.separator() == ',') {
            cure = "; if the commas are decimal marks, add 'decimal: comma' beside 'file'";
        }
        throw InputError(sheet_.place(layout_.rows[0], 0),
                         fmt::format("this is a {0} by {1} matrix, but the model's {2} groups need "
                                     "a vector of {2} or a {2} by {2} matrix{3}",
                                     layout_.rows.size(), columns, count_, cure));
    }

    [[nodiscard]] LabelledArray values(const std::vector<std::size_t>& columns,
                                       std::optional<char> mark) const {
        for (const std::size_t row : layout_.rows) {
            for (const std::size_t column : columns) {
                if (is_missing_value(sheet_.cell(row, column))) {
                    throw InputError(sheet_.place(row, column),
                                     "a value is missing here; every group needs one");
                }
            }
        }
        return {layout_.rows.size(),
                columns.size(),
                read_numbers(sheet_, layout_.rows, columns, mark),
                {},
                {},
                sheet_.place(layout_.header.value_or(layout_.rows[0]), 0)};
    }

    const Sheet& sheet_;
    SheetLayout layout_;
    std::size_t count_;
    std::multiset<std::string> groups_;
    /// The columns that `where` names, which hold no values.
    std::set<std::size_t> filtered_;
    std::size_t width_ = 0;
};

} // namespace

LabelledArray read_array(const Sheet& sheet, SheetLayout layout, std::span<const Written> groups,
                         const Written& column, const DataOptions& options) {
    if (groups.empty()) {
        throw InputError(sheet.place_of_file(),
                         "a vector or a matrix needs the model's 'groups'; for a parameter that "
                         "changes with time, name the 'time' column beside 'file'");
    }
    ArrayReader reader(sheet, std::move(layout), groups, options.where);
    return column.text.empty() ? reader.whole(options.decimal_mark)
                               : reader.one_column(column, options.decimal_mark);
}

} // namespace episolve
