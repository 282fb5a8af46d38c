// Observations in time, as `DataFile::observations` gives them.
#pragma once

#include "base/error.hpp"

#include <limits>
#include <string>
#include <vector>

namespace episolve {

/// What a cell such as `<5`, `<=5`, `>5` or `>=5` says of the true value. For a count, `below` 5
/// is `at_most` 4.
enum class Censoring { none, below, at_most, above, at_least };

struct Reading {
    /// NaN if it is missing. For a censored cell, the bound. For a running total, its increase.
    double value = std::numeric_limits<double>::quiet_NaN();
    Censoring censoring = Censoring::none;
    /// The reading covers the interval from here to its row's time, so `increase(X)` is to be
    /// X(time) - X(since). It is, of these, the first that applies:
    /// - for a running total, the time of the last total before it;
    /// - the start of the row's week, month or `period`;
    /// - the time of the row before, even if that is outside the window or its cell is empty;
    /// - NaN, in a first row: the file does not say.
    /// It need not be any row's time, and may lie before the model's start.
    double since = std::numeric_limits<double>::quiet_NaN();
};

/// Rows in order of time. Those of equal time keep the file's order, unless `sum` has added them.
struct Series {
    /// The value of the column `by` that these rows share. Empty without `by`.
    std::string label{};
    /// Where each row's interval ends. A value that is no increase is observed here.
    std::vector<double> times{};
    /// For each column asked for, a reading for each row.
    std::vector<std::vector<Reading>> columns{};
    /// For each column, whether the file or an option states its intervals: by weeks, months,
    /// `period`, `label: start` or `cumulative`. If not, `since` is merely the row before.
    std::vector<bool> states_intervals{};
    /// Each row's line in the file.
    std::vector<Place> places{};
};

struct SeriesRequest {
    /// What a column is set against, which decides the misreadings that it is checked for.
    enum class Use {
        level,    ///< a value at the row's time, such as `I`
        increase, ///< growth over the row's interval, such as `increase(C)`
        other,    ///< no observation: a binomial's trials, a parameter's table
    };
    struct Column {
        Written name;
        Use use = Use::other;
    };

    /// If its text is empty, the first column that is not asked for in another way.
    Written time{};
    /// A file with dates across its header has one, called `value`.
    std::vector<Column> columns{};
    /// If its text is not empty, each value of this column makes a series of its own.
    Written by{};
};

struct SeriesSet {
    /// Just one without `by`; otherwise in the order in which the file first has each label. None
    /// is without rows.
    std::vector<Series> series{};
    /// What was left out, and where the file looks misread. Each is a whole message that names
    /// the file and the option to use. The caller must show them.
    std::vector<std::string> warnings{};
};

} // namespace episolve
