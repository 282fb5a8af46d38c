#include "pipeline/values.hpp"

#include "base/text.hpp"
#include "expr/syntax.hpp"
#include "pipeline/data_keys.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace episolve {
namespace {

const std::vector<std::string>& interpolation_names() {
    static const std::vector<std::string> names{"step", "linear", "spline"};
    return names;
}

/// Three runs of digits, parted by one sign, of which the first or the last is a year. Where dates
/// are in use, 5/3/20 is far more likely one than a quotient.
bool looks_like_date(std::string_view text, bool dates_in_use) {
    std::vector<std::size_t> lengths{0};
    char separator = 0;
    for (const char c : text) {
        if (c >= '0' && c <= '9') {
            ++lengths.back();
        } else if ((c == '-' || c == '/' || c == '.') && (separator == 0 || c == separator)) {
            separator = c;
            lengths.push_back(0);
        } else {
            return false;
        }
    }
    const auto is_short = [&](std::size_t i) { return lengths[i] == 1 || lengths[i] == 2; };
    return lengths.size() == 3 && is_short(1) &&
           ((lengths[0] == 4 && is_short(2)) ||
            (is_short(0) && (lengths[2] == 4 || (dates_in_use && lengths[2] == 2))));
}

Written written_or_empty(const YamlNode& map, std::string_view key) {
    const YamlNode* value = map.find(key);
    return value != nullptr ? value->written() : Written{{}, map.place()};
}

Interpolation interpolation_of(const YamlNode& map) {
    const YamlNode* word = map.find("interpolate");
    return word == nullptr ? Interpolation::linear
                           : static_cast<Interpolation>(word->choice(interpolation_names()));
}

/// Whether an expression is of numbers alone. pi counts as a name, which a model may declare.
bool uses_no_name(const Syntax& syntax) {
    return syntax.kind != Syntax::Kind::name && syntax.kind != Syntax::Kind::element &&
           syntax.kind != Syntax::Kind::list && std::ranges::all_of(syntax.operands, uses_no_name);
}

bool is_plain_number(const Written& written) {
    return parse_number(written.text) || uses_no_name(parse_expression(written));
}

WrittenList written_list(const YamlNode& list) {
    WrittenList written;
    for (const YamlNode& item : list.items()) {
        written.push_back(written_item(item));
    }
    return written;
}

Value table_in_place(const YamlNode& map, const DateOrigin& origin) {
    map.allow_only({"times", "values", "interpolate"});
    WrittenTable written{
        {}, written_list(map.require("values")), interpolation_of(map), map.place()};
    for (const YamlNode& time : map.require("times").items()) {
        written.times.push_back(written_time(time, origin));
    }
    if (written.times.size() != written.values.size() || written.times.empty()) {
        map.fail(fmt::format("a table needs a value for each time, but has {} times and {} values",
                             written.times.size(), written.values.size()));
    }
    if (!std::ranges::all_of(written.times, is_plain_number) ||
        !std::ranges::all_of(written.values, is_plain_number)) {
        return written;
    }
    TimeTable table{{}, {}, written.interpolation, written.place};
    for (std::size_t j = 0; j < written.times.size(); ++j) {
        const double t = evaluate_constant(written.times[j]);
        if (j > 0 && t <= table.times.back()) {
            throw InputError(
                written.times[j].place,
                fmt::format("a table's times must rise, but {} follows {}", t, table.times.back()));
        }
        table.times.push_back(t);
        table.values.push_back(evaluate_constant(written.values[j]));
    }
    return table;
}

PairList read_pairs(const YamlNode& map, const DataFile& file) {
    PairList pairs{{}, {}, file.numbers(map.require("values").written()), map.place()};
    for (const auto& [key, labels] :
         {std::pair("rows", &pairs.rows), {"columns", &pairs.columns}}) {
        for (Written& label : file.texts(map.require(key).written())) {
            labels->push_back(with_plain_symbols(label.text));
        }
    }
    for (std::size_t row = 0; row < pairs.values.size(); ++row) {
        if (std::isnan(pairs.values[row])) {
            throw InputError(file.place_of_row(row),
                             "this pair has no value; write 0, or leave the "
                             "row out");
        }
    }
    return pairs;
}

/// A file's labels are told from its values by a dimension's own, and which dimension is meant is
/// not yet known. So each is tried, and for a table of two dimensions each pair.
LabelledArray array_for(const DataFile& file, std::span<const DimensionSpec> groups,
                        const Written& column) {
    if (groups.size() <= 1) {
        return file.array(groups.empty() ? WrittenList() : groups[0].labels, column);
    }
    std::optional<LabelledArray> unlabelled;
    for (const DimensionSpec& down : groups) {
        for (const DimensionSpec& across : groups) {
            WrittenList labels = down.labels;
            if (&across != &down) {
                labels.insert(labels.end(), across.labels.begin(), across.labels.end());
            }
            try {
                LabelledArray array = file.array(labels, column);
                if (array.rows != down.labels.size() ||
                    array.columns !=
                        (&across == &down && array.columns == 1 ? 1 : across.labels.size())) {
                    continue;
                }
                if (!array.row_labels.empty() || !array.column_labels.empty()) {
                    return array;
                }
                unlabelled = std::move(array);
            } catch (const InputError&) {
                continue;
            }
        }
    }
    return unlabelled ? *unlabelled : file.array(groups[0].labels, column);
}

Value value_from_file(const YamlNode& map, std::span<const DimensionSpec> groups,
                      const DateOrigin& origin) {
    const bool is_pairs = map.find("rows") != nullptr || map.find("columns") != nullptr;
    if (map.find("times") != nullptr || (map.find("values") != nullptr && !is_pairs)) {
        map.fail("give either 'file', or 'times' and 'values'; 'time' and 'column' name a file's "
                 "columns, or for a matrix of pairs 'rows', 'columns' and 'values' do");
    }
    const DataFile file = open_data_file(map, origin);
    const Written column = written_or_empty(map, "column");
    const bool is_table =
        map.find("interpolate") != nullptr || map.find("time") != nullptr || file.is_series();
    if (is_pairs && (is_table || !column.text.empty())) {
        map.fail("a matrix of pairs takes 'rows', 'columns' and 'values', and is no table in time");
    }
    if (is_pairs) {
        return read_pairs(map, file);
    }
    if (is_table) {
        return file.time_table(written_or_empty(map, "time"), column, interpolation_of(map));
    }
    return array_for(file, groups, column);
}

} // namespace

std::optional<double> day_of_date(const Written& written, const DateOrigin& origin) {
    const Written date = plain_name(written);
    if (!looks_like_date(date.text, origin.has_value())) {
        return std::nullopt;
    }
    if (!origin) {
        throw InputError(date.place, "a date needs the date of day 0: add one such as "
                                     "'time: {origin: 2020-03-01}'");
    }
    return parse_origin(date) - parse_origin(*origin);
}

Written written_item(const YamlNode& node) {
    if (!node.is_list()) {
        return node.written();
    }
    std::vector<std::string> items;
    for (const YamlNode& item : node.items()) {
        items.push_back(written_item(item).text);
    }
    return {"[" + join(items) + "]", node.place()};
}

Written written_time(const YamlNode& node, const DateOrigin& origin) {
    const std::optional<double> day = day_of_date(node.written(), origin);
    return day ? Written{format_number(*day), node.place()} : node.written();
}

const std::vector<Key>& value_keys() {
    static const std::vector<Key> keys = with_series_keys(
        {{"times", Key::list, "A table's times, as days, dates or parameters."},
         {"values", Key::list, "A table's values, or the file's column of the pairs' values."},
         {"interpolate",
          Key::text,
          "How a table runs between its times; linear by default.",
          false,
          {},
          interpolation_names()},
         {"column", Key::text, "The file's column of values."},
         {"rows", Key::text, "For a matrix of pairs, the file's column that names the row."},
         {"columns", Key::text, "For a matrix of pairs, the file's column that names the column."}},
        false);
    return keys;
}

Value read_value(const YamlNode& node, std::span<const DimensionSpec> groups,
                 const DateOrigin& origin) {
    if (node.is_map()) {
        check_keys(node, value_keys());
        return node.find("file") != nullptr ? value_from_file(node, groups, origin)
                                            : table_in_place(node, origin);
    }
    if (!node.is_list()) {
        return node.written();
    }
    if (node.items().empty()) {
        node.fail("this list is empty");
    }
    if (!node.items()[0].is_list()) {
        return written_list(node);
    }
    WrittenMatrix rows;
    for (const YamlNode& row : node.items()) {
        if (!row.is_list() || row.items().empty()) {
            row.fail("each row of a matrix is a list of values");
        }
        rows.push_back(written_list(row));
    }
    return rows;
}

Written plain_name(const Written& name) { return {with_plain_symbols(name.text), name.place}; }

} // namespace episolve
