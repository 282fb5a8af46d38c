#include "data/dates.hpp"

#include "base/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <chrono>
#include <cmath>

namespace episolve {
namespace {

constexpr std::string_view month_names[] = {"january",   "february", "march",    "april",
                                            "may",       "june",     "july",     "august",
                                            "september", "october",  "november", "december"};
constexpr std::string_view weekday_names[] = {"monday", "tuesday",  "wednesday", "thursday",
                                              "friday", "saturday", "sunday"};
constexpr std::string_view ascii_digits = "0123456789";

/// Counting from 1, the name that `word` spells or abbreviates; or 0.
int position_among(std::span<const std::string_view> names, std::string_view word) {
    for (std::size_t i = 0; i < names.size(); ++i) {
        if (word.size() >= 3 && names[i].starts_with(word)) {
            return static_cast<int>(i) + 1;
        }
    }
    return 0;
}

std::string_view take_run(std::string_view& text, std::string_view characters) {
    const std::string_view run = text.substr(0, text.find_first_not_of(characters));
    text.remove_prefix(run.size());
    return run;
}

/// "14:30", "2:30:15.5 pm" or "14:30:00+01:00" as a fraction of a day. A zone is ignored, so that
/// a date stays on the day written.
std::optional<double> time_of_day(std::string_view text) {
    double parts[3] = {0, 0, 0};
    for (double& part : parts) {
        part = parse_number(take_run(text, "0123456789.")).value_or(100);
        if (!text.starts_with(':')) {
            break;
        }
        text.remove_prefix(1);
    }
    text = trim(text);
    if ((text == "am" || text == "pm") && parts[0] <= 12) {
        parts[0] = std::fmod(parts[0], 12) + (text == "pm" ? 12 : 0);
    } else if (text.starts_with('+') || text.starts_with('-')) {
        if (text.find_first_not_of("0123456789:", 1) != std::string_view::npos) {
            return std::nullopt;
        }
    } else if (!text.empty() && text != "z" && text != "utc" && text != "gmt") {
        return std::nullopt;
    }
    if (parts[0] > 24 || parts[1] >= 60 || parts[2] >= 61) {
        return std::nullopt;
    }
    return (parts[0] * 3600 + parts[1] * 60 + parts[2]) / 86400;
}

struct DateFields {
    std::vector<std::string_view> numbers;
    int named_month = 0;
};

std::optional<DateFields> date_fields(std::string_view text) {
    DateFields fields;
    for (take_run(text, " ,./-"); !text.empty(); take_run(text, " ,./-")) {
        if (const std::string_view digits = take_run(text, ascii_digits); !digits.empty()) {
            fields.numbers.push_back(digits);
            continue;
        }
        const std::string_view word = take_run(text, "abcdefghijklmnopqrstuvwxyz");
        constexpr std::string_view fillers[] = {"st", "nd", "rd", "th", "of", "t", "at"};
        if (fields.named_month == 0 && position_among(month_names, word) > 0) {
            fields.named_month = position_among(month_names, word);
        } else if (position_among(weekday_names, word) == 0 &&
                   std::ranges::find(fillers, word) == std::end(fillers)) {
            return std::nullopt;
        }
    }
    if (fields.named_month == 0 && fields.numbers.size() == 1 && fields.numbers[0].size() == 8) {
        const std::string_view all = fields.numbers[0];
        fields.numbers = {all.substr(0, 4), all.substr(4, 2), all.substr(6)};
    }
    const bool is_complete = fields.numbers.size() == (fields.named_month == 0 ? 3 : 2);
    return is_complete ? std::optional(fields) : std::nullopt;
}

std::chrono::year_month_day calendar_date(double day) {
    return std::chrono::sys_days(std::chrono::days(static_cast<int>(std::floor(day))));
}

std::optional<double> days_since_1970(std::string_view year_digits, std::string_view month,
                                      std::string_view day, double near) {
    if ((year_digits.size() != 2 && year_digits.size() != 4) || month.size() > 2 ||
        day.size() > 2) {
        return std::nullopt;
    }
    double year = parse_number(year_digits).value_or(0);
    if (year_digits.size() == 2) {
        year += 100 * std::round((static_cast<int>(calendar_date(near).year()) - year) / 100);
    }
    const std::chrono::year_month_day date(
        std::chrono::year(static_cast<int>(year)),
        std::chrono::month(static_cast<unsigned>(parse_number(month).value_or(0))),
        std::chrono::day(static_cast<unsigned>(parse_number(day).value_or(0))));
    if (!date.ok() || year < 1000 || year > 2999) {
        return std::nullopt;
    }
    return static_cast<double>(std::chrono::sys_days(date).time_since_epoch().count());
}

} // namespace

DateReadings read_date(std::string_view text, double near) {
    constexpr std::size_t longest_date = 60;
    if (text.size() > longest_date) {
        return {};
    }
    const std::string plain = lower_case(with_plain_symbols(text));
    std::string_view date = plain;
    std::optional<double> fraction = 0.0;
    if (const std::size_t colon = date.find(':'); colon != std::string_view::npos) {
        const std::size_t hour = date.substr(0, colon).find_last_not_of(ascii_digits) + 1;
        fraction = time_of_day(date.substr(hour));
        date = date.substr(0, hour);
    }
    const std::optional<DateFields> fields = date_fields(date);
    if (!fields || !fraction) {
        return {};
    }
    const auto day = [&](std::string_view y, std::string_view m, std::string_view d) {
        const std::optional<double> whole = days_since_1970(y, m, d, near);
        return whole ? std::optional(*whole + *fraction) : std::nullopt;
    };
    const std::string_view first = fields->numbers.front();
    const std::string_view last = fields->numbers.back();
    const std::string middle = fields->named_month > 0 ? std::to_string(fields->named_month)
                                                       : std::string(fields->numbers[1]);
    if (first.size() == 4) {
        return {day(first, middle, last), day(first, middle, last)};
    }
    const bool is_short = last.size() == 2;
    if (fields->named_month > 0) {
        return {day(last, middle, first), day(last, middle, first), is_short};
    }
    return {day(last, middle, first), day(last, first, middle), is_short,
            is_short && date.find('-') != std::string_view::npos && day(first, middle, last)};
}

int month_named(std::string_view word) { return position_among(month_names, word); }

std::string iso_date(double day) {
    const std::chrono::year_month_day date = calendar_date(day);
    return fmt::format("{:04}-{:02}-{:02}", static_cast<int>(date.year()),
                       static_cast<unsigned>(date.month()), static_cast<unsigned>(date.day()));
}

double parse_origin(const Written& date) {
    const DateReadings readings = read_date(date.text);
    const bool is_ambiguous =
        readings.has_short_year ||
        (readings.day_first && readings.month_first && readings.day_first != readings.month_first);
    if (!readings.any() || is_ambiguous) {
        throw InputError(
            date.place,
            fmt::format("'{}' {}; write year-month-day, as in 2020-03-01", shortened(date.text),
                        readings.any() ? "could be more than one date" : "is not a date"));
    }
    return readings.day_first.value_or(readings.month_first.value_or(0));
}

} // namespace episolve
