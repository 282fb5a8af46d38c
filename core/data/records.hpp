// A sheet's cells as dated records, whether its times run down a column or across its header.
#pragma once

#include "data/layout.hpp"
#include "data/series.hpp"

#include <span>

namespace episolve {

/// The name of a wide file's one column.
inline constexpr std::string_view wide_column_name = "value";

/// The columns of this row that make it a header of dates, weeks or months. Empty if it is none.
std::vector<std::size_t> times_across(const Sheet& sheet, std::size_t row,
                                      const SeriesOptions& options);

struct Record {
    /// The time as written: for a week or a month, its start.
    double time = 0;
    /// The interval that it covers. `begin` is NaN where neither the file nor an option says.
    double begin = std::numeric_limits<double>::quiet_NaN();
    double end = 0;
    std::size_t row = 0;
    /// The column of its time: in a wide file, also of its value.
    std::size_t column = 0;
};

/// Records in order of time.
using RecordRun = std::span<const Record>;
/// The leading records that share a time. `records` is not empty.
RecordRun first_time_of(RecordRun records);

struct Records {
    /// The records of each series in order of time, and the series' labels.
    std::vector<std::vector<Record>> series{};
    std::vector<std::string> labels{};
    /// The columns of times: one in a long file.
    std::vector<std::size_t> time_columns{};
    /// The column of each value asked for. Empty for a wide file.
    std::vector<std::size_t> value_columns{};
    bool are_dates = false;
    /// Whether the times are weeks or months, and not instants.
    bool are_spans = false;
    std::vector<std::string> warnings{};

    [[nodiscard]] bool is_wide() const { return time_columns.size() > 1; }
};

/// `layout` holds the rows that `where` keeps. Throws InputError.
Records read_records(const Sheet& sheet, const SheetLayout& layout, bool is_wide,
                     const SeriesRequest& request, const DataOptions& options);

} // namespace episolve
