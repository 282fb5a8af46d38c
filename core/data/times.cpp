#include "data/times.hpp"

#include "base/interrupt.hpp"
#include "base/text.hpp"
#include "data/dates.hpp"
#include "data/numbers.hpp"
#include "data/periods.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>

namespace episolve {
namespace {

constexpr double no_time = std::numeric_limits<double>::quiet_NaN();

/// The texts of some rows and columns of a sheet, row by row.
struct TimeTexts {
    const Sheet& sheet;
    std::span<const std::size_t> rows;
    std::span<const std::size_t> columns;
    std::vector<std::string_view> cells{};

    [[nodiscard]] Place place(std::size_t i) const {
        return sheet.place(rows[i / columns.size()], columns[i % columns.size()]);
    }
};

/// Judged by the first value. 20200301 is a date if all are.
bool holds_dates(std::span<const std::string_view> cells) {
    bool any = false;
    for (const std::string_view& cell : cells) {
        if (is_missing_value(cell)) {
            continue;
        }
        if (!could_be_number(cell)) {
            return any || &cell == cells.data() || read_date(cell).any();
        }
        if (!read_date(cell).any()) {
            return false;
        }
        any = true;
    }
    return any;
}

/// A spreadsheet saves an unformatted date as its count of days since 1899-12-30.
void refuse_serial_dates(std::span<const double> times, double origin, const Place& place) {
    const double serial = origin + 25569;
    const auto is_near = [serial](double t) { return !(std::abs(t - serial) > 3660); };
    if (serial > 20000 && std::ranges::all_of(times, is_near) && !std::isnan(times[0])) {
        throw InputError(place, fmt::format("time {} looks like a spreadsheet's code for {}; save "
                                            "the column as dates, or as days since the origin",
                                            times[0], iso_date(times[0] - 25569)));
    }
}

std::optional<DateOrder> order_shown(std::span<const DateReadings> dates) {
    if (std::ranges::all_of(dates,
                            [](const auto& date) { return !date.any() || date.year_is_unclear; })) {
        return std::nullopt;
    }
    for (const DateReadings& date : dates) {
        if (date.day_first.has_value() != date.month_first.has_value()) {
            return date.day_first ? DateOrder::day_first : DateOrder::month_first;
        }
    }
    return std::nullopt;
}

std::string date_fault(std::string_view cell, const DateReadings& date,
                       std::optional<DateOrder> order) {
    if (!date.any()) {
        return fmt::format("'{}' is not a date; a time column holds all numbers, or all dates such "
                           "as 2020-03-01, and `time` names it if it is not the first",
                           shortened(cell));
    }
    if (order) {
        return fmt::format("'{}' is not a date with the {} first, as the others are read", cell,
                           order == DateOrder::day_first ? "day" : "month");
    }
    const std::string readings =
        date.year_is_unclear ? "start with the year, the day or the month"
                             : fmt::format("be {} or {}", iso_date(date.day_first.value_or(0)),
                                           iso_date(date.month_first.value_or(0)));
    return fmt::format("'{}' could {}, and nothing in the file settles it; beside 'file', add "
                       "'dates: day-first' or 'dates: month-first', or write dates as 2020-03-01",
                       cell, readings);
}

double origin_for(const TimeTexts& texts, std::size_t i, const DataOptions& options) {
    if (!options.origin) {
        throw InputError(texts.place(i), "these times are dates; say which date is t = 0, as in "
                                         "'time: {origin: 2020-03-01}'");
    }
    return *options.origin;
}

TimeCells read_dates(const TimeTexts& texts, const DataOptions& options) {
    std::vector<DateReadings> dates;
    for (const std::string_view cell : texts.cells) {
        throw_if_interrupted();
        dates.push_back(read_date(cell, options.origin.value_or(0)));
    }
    const std::optional<DateOrder> order =
        options.date_order ? options.date_order : order_shown(dates);
    const bool years_are_clear = std::ranges::any_of(
        dates, [](const DateReadings& date) { return date.any() && !date.year_is_unclear; });
    TimeCells read{.times = std::vector<double>(dates.size(), no_time), .are_dates = true};
    for (std::size_t i = 0; i < dates.size(); ++i) {
        if (is_missing_value(texts.cells[i])) {
            continue;
        }
        const double origin = dates[i].any() ? origin_for(texts, i, options) : 0;
        const std::optional<double> day = dates[i].in(order.value_or(DateOrder::day_first));
        if (!day || (!order && (day != dates[i].month_first || !years_are_clear))) {
            throw InputError(texts.place(i), date_fault(texts.cells[i], dates[i], order));
        }
        read.times[i] = *day - origin;
    }
    return read;
}

std::string period_fault(std::string_view cell, const std::optional<PeriodLabel>& label,
                         bool are_weeks) {
    if (label && are_weeks && label->form != PeriodLabel::Form::month) {
        return fmt::format("'{}' is no week of {} as `weeks` numbers them: iso, the default, from "
                           "Monday, or mmwr, from Sunday",
                           cell, label->year);
    }
    return fmt::format("'{}' is not a {}", shortened(cell),
                       are_weeks ? "week such as 2021-W09"
                                 : "month such as 2020-03; for weeks, add `weeks: iso` or "
                                   "`weeks: mmwr`");
}

TimeCells read_spans(const TimeTexts& texts, bool are_weeks, const DataOptions& options) {
    const std::vector<double> none(texts.cells.size(), no_time);
    TimeCells read{none, none, true};
    for (std::size_t i = 0; i < texts.cells.size(); ++i) {
        throw_if_interrupted();
        if (is_missing_value(texts.cells[i])) {
            continue;
        }
        const std::optional<PeriodLabel> label = read_period_label(texts.cells[i], options.series);
        const std::optional<DaySpan> span = label && label->is_week(options.series) == are_weeks
                                                ? label->span(options.series)
                                                : std::nullopt;
        if (!span) {
            throw InputError(texts.place(i), period_fault(texts.cells[i], label, are_weeks));
        }
        read.times[i] = span->begin - origin_for(texts, i, options);
        read.ends[i] = span->end - origin_for(texts, i, options);
    }
    return read;
}

/// 06.03 as a day of a leap year, if the text can be one.
std::optional<double> day_dot_month(std::string_view cell) {
    const std::size_t dot = cell.find('.');
    return (dot == 1 || dot == 2) && cell.size() == dot + 3
               ? read_date(std::string(cell) + ".2000").day_first
               : std::nullopt;
}

/// Dates without their year. With an origin they are an error if no list of numbers would be
/// written so: with leading zeros, or in order as dates but not as numbers.
void check_for_days_and_months(TimeCells& read, const TimeTexts& texts, bool has_origin) {
    std::vector<double> days;
    std::vector<double> numbers;
    bool has_leading_zero = false;
    for (std::size_t i = 0; i < texts.cells.size(); ++i) {
        if (std::isnan(read.times[i])) {
            continue;
        }
        const std::optional<double> day = day_dot_month(texts.cells[i]);
        if (!day) {
            return;
        }
        days.push_back(*day);
        numbers.push_back(read.times[i]);
        has_leading_zero = has_leading_zero || texts.cells[i].starts_with('0');
    }
    if (days.size() < 3) {
        return;
    }
    const std::string message =
        fmt::format("times such as {} look like dates without a year, and not like numbers; write "
                    "dates with their year, as in 06.03.2020",
                    texts.cells[0]);
    if (has_origin &&
        (has_leading_zero || (std::ranges::is_sorted(days) && !std::ranges::is_sorted(numbers)))) {
        throw InputError(texts.place(0), message);
    }
    read.warnings.push_back(message);
}

TimeCells read_plain_times(const TimeTexts& texts, const DataOptions& options) {
    TimeCells read{read_numbers(texts.sheet, texts.rows, texts.columns, options.decimal_mark)};
    if (options.origin && !read.times.empty()) {
        refuse_serial_dates(read.times, *options.origin, texts.place(0));
    }
    const auto is_year_and_week = [](std::string_view cell) {
        const auto label = read_period_label(cell, {.weeks = WeekSystem::iso});
        return is_missing_value(cell) || (label && label->year >= 1800 && label->year < 2200);
    };
    if (!texts.cells.empty() && !std::isnan(read.times[0]) &&
        std::ranges::all_of(texts.cells, is_year_and_week)) {
        read.warnings.push_back(fmt::format(
            "times such as {} are read as plain numbers; if they are a year and a week, "
            "add `weeks: iso` or `weeks: mmwr`, and if a year and a month, "
            "`period: month`",
            texts.cells[0]));
    }
    check_for_days_and_months(read, texts, options.origin.has_value());
    return read;
}

} // namespace

bool is_calendar_time(std::string_view cell, const SeriesOptions& options) {
    return read_date(cell).any() || read_period_label(cell, options);
}

TimeCells read_times(const Sheet& sheet, std::span<const std::size_t> rows,
                     std::span<const std::size_t> columns, const DataOptions& options) {
    TimeTexts texts{sheet, rows, columns};
    for (const std::size_t row : rows) {
        for (const std::size_t column : columns) {
            texts.cells.push_back(sheet.cell(row, column));
        }
    }
    const auto first = std::ranges::find_if_not(texts.cells, is_missing_value);
    const std::optional<PeriodLabel> label =
        first == texts.cells.end() ? std::nullopt : read_period_label(*first, options.series);
    if (label || options.series.weeks) {
        return read_spans(texts, options.series.weeks || label->is_week(options.series), options);
    }
    return holds_dates(texts.cells) ? read_dates(texts, options) : read_plain_times(texts, options);
}

} // namespace episolve
