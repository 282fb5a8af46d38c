#include "table/dates.hpp"

#include "data/dates.hpp"

#include <cmath>
#include <utility>

namespace episolve {
namespace {

/// A time that is rounding error short of midnight belongs to the new day.
double day_at(double t, double day_zero) { return std::floor(day_zero + t + 1e-9); }

} // namespace

std::string date_at(double t, double day_zero) {
    constexpr double first_day = -719'162;
    constexpr double last_day = 2'932'896;
    const double day = day_at(t, day_zero);
    return day >= first_day && day <= last_day ? iso_date(day) : "";
}

void add_dates(Table& table, double day_zero, bool date_is_taken) {
    table.origin.day_zero = day_zero;
    const Column* times = table.find("t");
    if (times == nullptr || times->is_text() || date_is_taken || table.find("date") != nullptr) {
        return;
    }
    Column dates("date");
    double day = missing;
    std::string date;
    for (const double t : times->numbers()) {
        if (std::exchange(day, day_at(t, day_zero)) != day_at(t, day_zero)) {
            date = date_at(t, day_zero);
        }
        dates.push(date);
    }
    table.add_column(std::move(dates));
}

} // namespace episolve
