#include "data/time_table.hpp"

#include <fmt/core.h>

#include <cmath>
#include <optional>

namespace episolve {

TimeTable table_from_series(SeriesSet set, Interpolation interpolation) {
    const Series& series = set.series.front();
    TimeTable table{{}, {}, interpolation, {}, std::move(set.warnings)};
    const auto add = [&](double t, double value) {
        table.times.push_back(t);
        table.values.push_back(value);
    };
    std::optional<std::size_t> last;
    for (std::size_t i = 0; i < series.times.size(); ++i) {
        const Reading& reading = series.columns[0][i];
        if (std::isnan(reading.value)) {
            continue;
        }
        if (reading.censoring != Censoring::none) {
            throw InputError(series.places[i],
                             "this row's value is censored, but a parameter "
                             "needs a number; write one, or leave the cell empty");
        }
        if (last && series.times[*last] == series.times[i]) {
            throw InputError(series.places[i],
                             fmt::format("line {} has this time too; a parameter takes one value "
                                         "for each time, so choose rows with `where`, or add them "
                                         "with `sum: true`",
                                         series.places[*last].line));
        }
        if (!series.states_intervals[0]) {
            add(series.times[i], reading.value);
        } else if (interpolation == Interpolation::step) {
            add(reading.since, reading.value);
        } else {
            if (!last) {
                add(reading.since, reading.value);
            }
            add((reading.since + series.times[i]) / 2, reading.value);
        }
        if (const std::size_t n = table.times.size();
            n > 1 && table.times[n - 1] <= table.times[n - 2]) {
            throw InputError(series.places[i], "this row's interval is lost in that of the row "
                                               "before; check `period`");
        }
        last = i;
    }
    if (last && series.states_intervals[0] && series.times[*last] > table.times.back()) {
        add(series.times[*last], table.values.back());
    }
    return table;
}

} // namespace episolve
