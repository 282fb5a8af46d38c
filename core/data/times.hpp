// Cells of times, written as numbers, dates, weeks or months.
#pragma once

#include "data/options.hpp"
#include "data/sheet.hpp"

#include <span>

namespace episolve {

struct TimeCells {
    /// As times of the model. A week or a month gives its start. NaN is a missing value.
    std::vector<double> times{};
    /// Where each week or month ends. Empty for numbers and dates.
    std::vector<double> ends{};
    bool are_dates = false;
    /// If the cells are numbers that look like something else.
    std::vector<std::string> warnings{};
};

/// The cells of `rows` and `columns`, row by row. Throws InputError.
TimeCells read_times(const Sheet& sheet, std::span<const std::size_t> rows,
                     std::span<const std::size_t> columns, const DataOptions& options);

/// Whether the cell is a date, a week or a month.
bool is_calendar_time(std::string_view cell, const SeriesOptions& options);

} // namespace episolve
