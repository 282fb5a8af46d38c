#include "pipeline/data_keys.hpp"

#include "base/text.hpp"
#include "data/dates.hpp"
#include "data/periods.hpp"

#include <algorithm>
#include <cmath>

namespace episolve {
namespace {

const std::vector<Key>& file_format_keys() {
    static const std::vector<Key> keys{
        {.name = "separator",
         .help = "What parts the cells, if the file leaves it open.",
         .choices = {"comma", "semicolon", "tab", "bar", "space"}},
        {.name = "decimal",
         .help = "The decimal mark, if the file leaves it open.",
         .choices = {"point", "comma"}},
        {.name = "dates",
         .help = "How to read 03/04/2020, if the file leaves it open.",
         .choices = {"day-first", "month-first"}},
        {"sheet", Key::text | Key::number, "A workbook's sheet; by default the first."},
        {"where", Key::map,
         "Keeps the rows in which each column has this value, or one of a list."}};
    return keys;
}

const std::vector<Key>& time_series_keys() {
    static const std::vector<Key> keys{
        {"time", Key::text, "The file's column of times; by default the first."},
        {"sum", Key::boolean, "Adds the rows of one time."},
        {"from", Key::number | Key::text, "Leaves out the rows before this time or date."},
        {"to", Key::number | Key::text, "Leaves out the rows after this time, or this whole day."},
        {"cumulative", Key::list, "Columns of running totals, to be read as their increases."},
        {"period", Key::number | Key::text,
         "How long each row covers: a number, or day, week, month, quarter or year."},
        {.name = "label",
         .help = "Whether a row's time is the end of what it covers, the default, or the start.",
         .choices = {"end", "start"}},
        {.name = "weeks",
         .help = "Reads times such as 202109 and 2021-09 as weeks of this system.",
         .choices = {"iso", "mmwr"}},
        {.name = "negative",
         .help = "skip leaves out negative values, such as corrections.",
         .choices = {"keep", "skip"}}};
    return keys;
}

/// The index of the map's word among the key's choices, which are in the order of `Choice`.
template <class Choice>
std::optional<Choice> chosen(const YamlNode& map, const std::vector<Key>& keys, const char* name) {
    const YamlNode* word = map.find(name);
    if (word == nullptr) {
        return std::nullopt;
    }
    return static_cast<Choice>(word->choice(std::ranges::find(keys, name, &Key::name)->choices));
}

/// An empty value stands for an empty cell.
std::vector<RowFilter> read_row_filters(const YamlNode& where) {
    std::vector<RowFilter> filters;
    for (const YamlEntry& entry : where.entries()) {
        RowFilter& filter = filters.emplace_back(RowFilter{entry.key, {}});
        for (const YamlNode& item :
             entry.value.is_null() ? std::span(&entry.value, 1) : entry.value.items()) {
            filter.values.push_back(item.is_null() ? Written{"", item.place()} : item.written());
        }
        if (filter.values.empty()) {
            entry.value.fail("give at least one value to keep");
        }
    }
    return filters;
}

Period read_row_period(const YamlNode& node) {
    constexpr std::pair<std::string_view, Period> named[] = {{"day", {1, 0}},
                                                             {"week", {7, 0}},
                                                             {"month", {0, 1}},
                                                             {"quarter", {0, 3}},
                                                             {"year", {0, 12}}};
    for (const auto& [name, period] : named) {
        if (node.text() == name) {
            return period;
        }
    }
    const bool has_words = std::ranges::any_of(
        lower_case(node.text()), [](char c) { return c >= 'a' && c <= 'z' && c != 'e'; });
    if (has_words || !(node.number() > 0)) {
        node.fail("`period` is a positive number, or day, week, month, quarter or year");
    }
    return {node.number(), 0};
}

/// The first and last times of a date, a week or a month.
std::optional<DaySpan> times_within(const Written& date, const std::optional<Written>& origin,
                                    const SeriesOptions& options) {
    const std::optional<PeriodLabel> label = read_period_label(date.text, options);
    const bool is_number = parse_number(date.text).has_value();
    if (!label && (!read_date(date.text).any() || (is_number && !origin))) {
        // 2020-02-30 is no subtraction.
        if (!is_number && std::ranges::count(date.text, '-') == 2 &&
            date.text.find_first_not_of("0123456789-") == std::string::npos) {
            (void)parse_origin(date);
        }
        return std::nullopt;
    }
    if (!origin) {
        throw InputError(date.place, "a date needs the date of day 0: add one such as "
                                     "'time: {origin: 2020-03-01}'");
    }
    const double zero = parse_origin(*origin);
    if (!label && date.text.find(':') != std::string::npos) {
        return DaySpan{parse_origin(date) - zero, parse_origin(date) - zero};
    }
    const std::optional<DaySpan> span =
        label ? label->span(options) : DaySpan{parse_origin(date), parse_origin(date) + 1};
    if (!span) {
        throw InputError(date.place, "that year has no such week or month");
    }
    return DaySpan{span->begin - zero, std::nextafter(span->end - zero, span->begin - zero)};
}

SeriesOptions read_series_options(const YamlNode& map, const std::optional<Written>& origin) {
    SeriesOptions options;
    options.sum = map.find("sum") != nullptr && map.require("sum").boolean();
    for (const YamlNode& item : map.part("cumulative").items()) {
        options.cumulative.push_back(item.written());
    }
    if (const YamlNode* period = map.find("period")) {
        options.period = read_row_period(*period);
    }
    options.label = chosen<TimeLabel>(map, time_series_keys(), "label");
    options.weeks = chosen<WeekSystem>(map, time_series_keys(), "weeks");
    options.skip_negative = chosen<bool>(map, time_series_keys(), "negative").value_or(false);
    if (const YamlNode* from = map.find("from")) {
        const std::optional<DaySpan> span = times_within(from->written(), origin, options);
        options.from = span ? span->begin : from->number();
    }
    if (const YamlNode* to = map.find("to")) {
        const std::optional<DaySpan> span = times_within(to->written(), origin, options);
        options.to = span ? span->end : to->number();
        if (options.from && *options.to < *options.from) {
            to->fail("`to` lies before `from`");
        }
    }
    return options;
}

} // namespace

std::vector<Key> with_file_keys(std::vector<Key> keys, bool file_required) {
    keys.push_back({"file", Key::text, "A data file, relative to this file: text, .xlsx or .gz.",
                    file_required});
    keys.insert(keys.end(), file_format_keys().begin(), file_format_keys().end());
    return keys;
}

std::vector<Key> with_series_keys(std::vector<Key> keys, bool file_required) {
    keys = with_file_keys(std::move(keys), file_required);
    keys.insert(keys.end(), time_series_keys().begin(), time_series_keys().end());
    return keys;
}

DataFile open_data_file(const YamlNode& map, const std::optional<Written>& origin,
                        std::optional<double> until) {
    DataOptions options;
    if (const auto index = chosen<std::size_t>(map, file_format_keys(), "separator")) {
        options.separator = std::string_view(",;\t| ")[*index];
    }
    if (const auto index = chosen<std::size_t>(map, file_format_keys(), "decimal")) {
        options.decimal_mark = std::string_view(".,")[*index];
    }
    options.date_order = chosen<DateOrder>(map, file_format_keys(), "dates");
    if (origin) {
        options.origin = parse_origin(*origin);
    }
    if (const YamlNode* sheet = map.find("sheet")) {
        options.sheet = sheet->written();
    }
    options.where = read_row_filters(map.part("where"));
    options.series = read_series_options(map, origin);
    if (until) {
        options.series.to = std::min(*until, options.series.to.value_or(*until));
    }
    const YamlNode& file = map.require("file");
    if (!file.data()) {
        return {file.path(), file.place(), options};
    }
    if (options.sheet) {
        throw InputError(options.sheet->place, "`sheet` goes with an .xlsx workbook");
    }
    options.separator = ',';
    options.decimal_mark = options.decimal_mark.value_or('.');
    return DataFile(file.data(), options);
}

std::optional<double> end_of_date(const Written& date, const std::optional<Written>& origin) {
    const std::optional<DaySpan> span = times_within(date, origin, {});
    return span ? std::optional(span->end) : std::nullopt;
}

} // namespace episolve
