// Weeks and months as agencies label them.
#pragma once

#include "data/options.hpp"

#include <optional>
#include <string_view>

namespace episolve {

/// From the midnight that begins it to the midnight that ends it, in days since 1970-01-01.
struct DaySpan {
    double begin = 0;
    double end = 0;
};

/// A year, and a number within it.
struct PeriodLabel {
    enum class Form {
        week,   ///< 2021-W09
        month,  ///< March 2020, 2020M03
        dashed, ///< 2021-09: a month, unless `weeks` is given
        joined, ///< 202109: a number, unless `weeks` or a `period` of a month is given
    };
    Form form = Form::week;
    int year = 0;
    int number = 0;

    [[nodiscard]] bool is_week(const SeriesOptions& options) const {
        return form == Form::week || (form != Form::month && options.weeks);
    }
    /// Nothing if the year has no such week or month.
    [[nodiscard]] std::optional<DaySpan> span(const SeriesOptions& options) const;
};

/// Takes 202109 for a label only if `options` ask for weeks or months.
std::optional<PeriodLabel> read_period_label(std::string_view text,
                                             const SeriesOptions& options = {});

/// The same day and time, that many months on. A month's last day stays its last.
double add_months(double day, int months);

} // namespace episolve
