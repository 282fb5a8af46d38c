#include "report/plot/date_ticks.hpp"

#include "report/plot/scale.hpp"
#include "table/dates.hpp"

#include <fmt/core.h>

#include <array>
#include <chrono>
#include <cmath>

namespace episolve::report {
namespace {

using CalendarDay = std::chrono::year_month_day;

constexpr double most_date_ticks = 7;
constexpr double days_in_a_month = 30.44;

CalendarDay calendar_day(double day) {
    return std::chrono::sys_days(std::chrono::days(static_cast<int>(std::floor(day))));
}

std::string_view month_abbreviation(CalendarDay date) {
    constexpr std::array<std::string_view, 12> names{"Jan", "Feb", "Mar", "Apr", "May", "Jun",
                                                     "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"};
    return names.at(static_cast<unsigned>(date.month()) - 1);
}

/// Every so many days from a Monday.
void add_day_ticks(Scale& scale, double day_zero, int step) {
    constexpr double a_monday = 4;
    const double first = std::ceil((day_zero + scale.low - a_monday) / step) * step + a_monday;
    for (int k = 0; first + k * step - day_zero <= scale.high; ++k) {
        const CalendarDay date = calendar_day(first + k * step);
        scale.ticks.push_back(
            {first + k * step - day_zero,
             fmt::format("{} {}", static_cast<unsigned>(date.day()), month_abbreviation(date))});
    }
}

/// Every so many months from a January, which bears its year where the scale spans several.
void add_month_ticks(Scale& scale, double day_zero, int step, bool shows_years) {
    const int first_year = static_cast<int>(calendar_day(day_zero + scale.low).year());
    for (int month = first_year * 12 / step * step;; month += step) {
        const CalendarDay date = std::chrono::year(month / 12) / (month % 12 + 1) / 1;
        const double t =
            static_cast<double>(std::chrono::sys_days(date).time_since_epoch().count()) - day_zero;
        if (t > scale.high) {
            return;
        }
        if (t >= scale.low) {
            scale.ticks.push_back(
                {t, shows_years && month % 12 == 0
                        ? std::to_string(month / 12)
                        : (step == 1 ? "1 " : "") + std::string(month_abbreviation(date))});
        }
    }
}

} // namespace

void use_date_ticks(Scale& scale) {
    const double day_zero = scale.day_zero.value_or(0);
    const double days = scale.high - scale.low;
    if (scale.log || days < 3 || date_at(scale.low, day_zero).empty() ||
        date_at(scale.high, day_zero).empty()) {
        scale.day_zero.reset();
        return;
    }
    const int first_year = static_cast<int>(calendar_day(day_zero + scale.low).year());
    const int last_year = static_cast<int>(calendar_day(day_zero + scale.high).year());
    const double least = days / most_date_ticks;
    const double months = least / days_in_a_month;
    scale.ticks.clear();
    if (least <= 14) {
        add_day_ticks(scale, day_zero, least <= 1 ? 1 : least <= 2 ? 2 : least <= 7 ? 7 : 14);
    } else {
        const int step = months <= 3 ? static_cast<int>(std::ceil(months))
                         : months <= 6
                             ? 6
                             : 12 * static_cast<int>(std::max(1.0, round_step(months / 12)));
        add_month_ticks(scale, day_zero, step, first_year != last_year);
    }
    if (scale.label == "t") {
        scale.label = months > 6 ? "year"
                      : first_year == last_year
                          ? fmt::format("date in {}", first_year)
                          : fmt::format("date, {} to {}", first_year, last_year);
    }
}

} // namespace episolve::report
