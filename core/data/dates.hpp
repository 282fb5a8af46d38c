// Dates in their usual spellings.
#pragma once

#include "data/options.hpp"

#include <optional>
#include <string_view>

namespace episolve {

/// A text's readings as days since 1970-01-01, a time of day being a fraction. They are equal
/// unless day and month are both numbers ahead of the year. An impossible reading is absent.
struct DateReadings {
    std::optional<double> day_first{};
    std::optional<double> month_first{};
    bool has_short_year = false;
    /// As in 20-03-04, which could also start with its year.
    bool year_is_unclear = false;

    [[nodiscard]] bool any() const { return day_first || month_first; }
    [[nodiscard]] std::optional<double> in(DateOrder order) const {
        return order == DateOrder::day_first ? day_first : month_first;
    }
};

/// A year of two digits is taken in the century that puts it nearest to the day `near`.
DateReadings read_date(std::string_view text, double near = 0);

/// Counting from 1, the month that this English word in lower case spells or abbreviates; or 0.
int month_named(std::string_view word);

/// "2020-03-01".
std::string iso_date(double day);

} // namespace episolve
