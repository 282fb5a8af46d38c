// What a user may say of how a data file is to be read.
#pragma once

#include "base/error.hpp"

#include <optional>
#include <string>
#include <vector>

namespace episolve {

enum class DateOrder { day_first, month_first };
/// ISO weeks begin on Monday, and the CDC's MMWR weeks on Sunday.
enum class WeekSystem { iso, mmwr };
/// Which end of a row's interval its time names.
enum class TimeLabel { end, start };

/// A length of time. Months are the calendar's, and so need dates.
struct Period {
    double days = 0;
    int months = 0;
};

/// Keeps the rows in which `column` holds one of `values`.
struct RowFilter {
    Written column;
    std::vector<Written> values;
};

/// How rows become a series in time.
struct SeriesOptions {
    /// Adds the rows of one time.
    bool sum = false;
    /// The window, as times of the model. Both ends belong to it.
    std::optional<double> from{}, to{};
    /// Columns of running totals, to be read as their increases.
    std::vector<Written> cumulative{};
    std::optional<Period> period{};
    std::optional<TimeLabel> label{};
    std::optional<WeekSystem> weeks{};
    bool skip_negative = false;

    [[nodiscard]] bool any() const {
        return sum || from || to || !cumulative.empty() || period || label || weeks ||
               skip_negative;
    }
};

struct DataOptions {
    /// These three are found from the file itself unless they are given.
    std::optional<char> separator{};
    std::optional<char> decimal_mark{};
    std::optional<DateOrder> date_order{};
    /// The date of time 0, from `parse_origin`. Dates cannot be read without it.
    std::optional<double> origin{};
    /// A workbook's sheet, by name or number. By default, the first that is not hidden.
    std::optional<Written> sheet{};
    std::vector<RowFilter> where{};
    SeriesOptions series{};
};

/// A date such as 2020-03-01, in days since 1970-01-01. Throws InputError.
double parse_origin(const Written& date);

} // namespace episolve
