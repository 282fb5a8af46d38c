#include "data/periods.hpp"

#include "base/text.hpp"
#include "data/dates.hpp"

#include <algorithm>
#include <chrono>
#include <cmath>

namespace episolve {
namespace {

namespace chrono = std::chrono;

double count_of_days(chrono::sys_days day) {
    return static_cast<double>(day.time_since_epoch().count());
}

/// In both systems, week 1 is the one that holds 4 January.
double first_week_begins(int year, WeekSystem system) {
    const chrono::sys_days fourth = chrono::year(year) / chrono::January / 4;
    const chrono::weekday first_day = system == WeekSystem::iso ? chrono::Monday : chrono::Sunday;
    return count_of_days(fourth - (chrono::weekday(fourth) - first_day));
}

/// 0 unless the text is digits alone, from `least` to `most` of them.
int digits_value(std::string_view text, std::size_t least, std::size_t most) {
    const bool fits = text.size() >= least && text.size() <= most &&
                      text.find_first_not_of("0123456789") == std::string_view::npos;
    return fits ? static_cast<int>(parse_number(text).value_or(0)) : 0;
}

std::string_view without_separators(std::string_view text) {
    const std::size_t first = std::min(text.size(), text.find_first_not_of(" ,./_-"));
    return text.substr(first, text.find_last_not_of(" ,./_-") + 1 - first);
}

/// The year or the number is 0 if the text is no label.
PeriodLabel label_in(std::string_view text) {
    using Form = PeriodLabel::Form;
    if (const int year = digits_value(text.substr(text.size() - 4), 4, 4)) {
        if (const int month = month_named(without_separators(text.substr(0, text.size() - 4)))) {
            return PeriodLabel{Form::month, year, month};
        }
    }
    const int year = digits_value(text.substr(0, 4), 4, 4);
    const std::string_view rest = without_separators(text.substr(4));
    if (const int month = month_named(rest)) {
        return PeriodLabel{Form::month, year, month};
    }
    if (rest.starts_with('w') || rest.starts_with('m')) {
        return PeriodLabel{rest[0] == 'w' ? Form::week : Form::month, year,
                           digits_value(rest.substr(1), 1, 2)};
    }
    if (text[4] == '-' || text[4] == '/') {
        return PeriodLabel{Form::dashed, year, digits_value(rest, 1, 2)};
    }
    return PeriodLabel{Form::joined, year, digits_value(text.substr(4), 2, 2)};
}

} // namespace

std::optional<DaySpan> PeriodLabel::span(const SeriesOptions& options) const {
    if (is_week(options)) {
        const WeekSystem system = options.weeks.value_or(WeekSystem::iso);
        const double begin = first_week_begins(year, system) + 7.0 * (number - 1);
        return begin < first_week_begins(year + 1, system)
                   ? std::optional(DaySpan{begin, begin + 7})
                   : std::nullopt;
    }
    if (number > 12) {
        return std::nullopt;
    }
    const double begin = count_of_days(chrono::year(year) / number / 1);
    return DaySpan{begin, add_months(begin, 1)};
}

std::optional<PeriodLabel> read_period_label(std::string_view text, const SeriesOptions& options) {
    constexpr std::size_t shortest = 6;
    constexpr std::size_t longest = 20;
    const std::string plain = text.size() <= longest ? lower_case(with_plain_symbols(text)) : "";
    const PeriodLabel label = plain.size() >= shortest ? label_in(plain) : PeriodLabel();
    const bool is_asked_for = options.weeks || (options.period && options.period->months == 1);
    const bool holds = label.year >= 1000 && label.year <= 2999 && label.number >= 1 &&
                       label.number <= 53 &&
                       (label.form != PeriodLabel::Form::joined || is_asked_for);
    return holds ? std::optional(label) : std::nullopt;
}

double add_months(double day, int months) {
    const chrono::year_month_day date(
        chrono::sys_days(chrono::days(static_cast<int>(std::floor(day)))));
    const chrono::year_month month = date.year() / date.month();
    const chrono::year_month moved = month + chrono::months(months);
    const chrono::day last = (moved / chrono::last).day();
    const bool was_last = date.day() == (month / chrono::last).day();
    return count_of_days(moved / (was_last ? last : std::min(date.day(), last))) +
           (day - std::floor(day));
}

} // namespace episolve
