#include "data/records.hpp"

#include "base/interrupt.hpp"
#include "base/spelling.hpp"
#include "base/text.hpp"
#include "data/numbers.hpp"
#include "data/periods.hpp"
#include "data/selection.hpp"
#include "data/times.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace episolve {
namespace {

std::size_t find_time_column(const Sheet& sheet, const SheetLayout& layout,
                             const SeriesRequest& request, const DataOptions& options) {
    if (!request.time.text.empty()) {
        return column_named(sheet, layout, request.time);
    }
    std::vector<bool> is_taken(layout.names.size());
    for (const RowFilter& filter : options.where) {
        is_taken[column_named(sheet, layout, filter.column)] = true;
    }
    if (!request.by.text.empty()) {
        is_taken[column_named(sheet, layout, request.by)] = true;
    }
    for (const SeriesRequest::Column& values : request.columns) {
        for (const std::size_t column : columns_named(layout, values.name.text)) {
            is_taken[column] = true;
        }
    }
    for (std::size_t column = 0; column < layout.names.size(); ++column) {
        if (!is_taken[column] && !layout.names[column].text.empty()) {
            return column;
        }
    }
    throw InputError(sheet.place_of_file(), layout.header ? "the file has no column of times"
                                                          : "the file needs a header row of names");
}

void find_columns(Records& records, const Sheet& sheet, const SheetLayout& layout, bool is_wide,
                  const SeriesRequest& request, const DataOptions& options) {
    if (!is_wide) {
        records.time_columns = {find_time_column(sheet, layout, request, options)};
        for (const SeriesRequest::Column& column : request.columns) {
            records.value_columns.push_back(column_named(sheet, layout, column.name));
        }
        return;
    }
    records.time_columns = times_across(sheet, layout.header.value_or(0), options.series);
    if (!request.time.text.empty()) {
        throw InputError(request.time.place,
                         "this file has its times across the header, so leave `time` out");
    }
    for (const SeriesRequest::Column& column : request.columns) {
        if (loose_spelling(column.name.text) != wide_column_name) {
            throw InputError(column.name.place,
                             fmt::format("this file has its times across the header, so its one "
                                         "column is called '{}'; `where` picks the row",
                                         wide_column_name));
        }
    }
}

/// Only a row without values may lack a time.
void require_no_values(const Records& records, const Sheet& sheet, const Record& record) {
    for (const std::size_t column : records.value_columns) {
        if (!is_missing_value(sheet.cell(record.row, column))) {
            throw InputError(sheet.place(record.row, record.column),
                             "this row has a value but no time");
        }
    }
}

void cover_period(Record& record, Period period, const DataOptions& options) {
    const double origin = options.origin.value_or(0);
    const int sign = options.series.label == TimeLabel::start ? 1 : -1;
    const double other = period.months > 0
                             ? add_months(origin + record.time, sign * period.months) - origin
                             : record.time + sign * period.days;
    record.begin = std::min(record.time, other);
    record.end = std::max(record.time, other);
}

/// Each row reaches to the next time, and the last is as long as the one before it.
void cover_until_next(std::vector<Record>& series, const Sheet& sheet) {
    const double last = series.back().time;
    const auto before_last = std::ranges::lower_bound(series, last, {}, &Record::time);
    if (before_last == series.begin()) {
        throw InputError(sheet.place(series[0].row, series[0].column),
                         "with one time alone, `label: start` needs a `period`");
    }
    double next = last + (last - std::prev(before_last)->time);
    for (std::size_t i = series.size(); i-- > 0;) {
        next = i + 1 < series.size() && series[i + 1].time > series[i].time ? series[i + 1].time
                                                                            : next;
        series[i].begin = series[i].time;
        series[i].end = next;
    }
}

void cover_intervals(Records& records, const Sheet& sheet, const DataOptions& options) {
    const std::optional<Period> period = options.series.period;
    for (std::vector<Record>& series : records.series) {
        if (series.empty()) {
            continue;
        }
        const Place place = sheet.place(series[0].row, series[0].column);
        if (records.are_spans) {
            const bool are_weeks = series[0].end - series[0].begin == 7;
            if (period && !(are_weeks ? period->days == 7 : period->months == 1)) {
                throw InputError(place, fmt::format("each row covers a {}, so leave `period` out",
                                                    are_weeks ? "week" : "month"));
            }
        } else if (period) {
            if (period->months > 0 && !records.are_dates) {
                throw InputError(place, "these times are numbers, so `period` must be one too");
            }
            for (Record& record : series) {
                cover_period(record, *period, options);
            }
        } else if (options.series.label == TimeLabel::start) {
            cover_until_next(series, sheet);
        }
    }
}

} // namespace

std::vector<std::size_t> times_across(const Sheet& sheet, std::size_t row,
                                      const SeriesOptions& options) {
    constexpr std::size_t fewest = 3;
    std::vector<std::size_t> columns;
    for (std::size_t column = 0; column < sheet.cells(row) && row + 1 < sheet.rows(); ++column) {
        if (is_calendar_time(sheet.cell(row, column), options)) {
            const std::string_view below = sheet.cell(row + 1, column);
            if (!could_be_number(below) && is_calendar_time(below, options)) {
                return {};
            }
            columns.push_back(column);
        }
    }
    return columns.size() >= fewest ? columns : std::vector<std::size_t>();
}

RecordRun first_time_of(RecordRun records) {
    return {records.begin(), std::ranges::upper_bound(records, records[0].time, {}, &Record::time)};
}

Records read_records(const Sheet& sheet, const SheetLayout& layout, bool is_wide,
                     const SeriesRequest& request, const DataOptions& options) {
    Records records;
    find_columns(records, sheet, layout, is_wide, request, options);
    const std::vector<std::size_t> header{layout.header.value_or(0)};
    TimeCells cells =
        read_times(sheet, is_wide ? header : layout.rows, records.time_columns, options);
    records.are_dates = cells.are_dates;
    records.are_spans = !cells.ends.empty();
    records.warnings = std::move(cells.warnings);

    Categories by{{""}, std::vector<std::size_t>(layout.rows.size())};
    if (!request.by.text.empty()) {
        by = categories(sheet, layout.rows, column_named(sheet, layout, request.by));
    }
    records.series.resize(by.labels.size());
    for (std::size_t i = 0; i < layout.rows.size(); ++i) {
        throw_if_interrupted();
        for (std::size_t j = 0; j < records.time_columns.size(); ++j) {
            const std::size_t cell = is_wide ? j : i;
            Record record{.time = cells.times[cell],
                          .end = cells.times[cell],
                          .row = layout.rows[i],
                          .column = records.time_columns[j]};
            if (std::isnan(record.time)) {
                require_no_values(records, sheet, record);
                continue;
            }
            if (records.are_spans) {
                record.begin = record.time;
                record.end = cells.ends[cell];
            }
            if (!request.by.text.empty() && by.labels[by.of_row[i]].empty()) {
                throw InputError(
                    sheet.place(record.row, column_named(sheet, layout, request.by)),
                    "`by` needs a label in every row; leave this one out with `where`");
            }
            records.series[by.of_row[i]].push_back(record);
        }
    }
    for (std::vector<Record>& series : records.series) {
        std::ranges::stable_sort(series, {}, &Record::time);
    }
    records.labels = std::move(by.labels);
    cover_intervals(records, sheet, options);
    return records;
}

} // namespace episolve
