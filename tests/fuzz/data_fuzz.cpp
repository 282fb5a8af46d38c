// Any bytes as a data file: they are refused as bad input, or give a well-formed table.
#include "base/text.hpp"
#include "data/data_file.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <functional>

namespace {

using namespace episolve;

/// Aborts unless the reading is refused with a message or its result holds.
void require_of_reading(const std::function<bool()>& reading) {
    bool holds = false;
    try {
        holds = reading();
    } catch (const InputError& error) {
        holds = !error.message().empty();
    }
    if (!holds) {
        std::abort();
    }
}

bool all_finite(const std::vector<double>& values) {
    return std::ranges::all_of(values, [](double value) { return std::isfinite(value); });
}

void read_every_way(const DataFile& file) {
    for (const char* time : {"", "day"}) {
        require_of_reading([&] {
            const TimeTable table =
                file.time_table({time}, {*time == 0 ? "" : "cases"}, Interpolation::step);
            return table.times.size() == table.values.size() && all_finite(table.times) &&
                   all_finite(table.values) && std::ranges::is_sorted(table.times);
        });
    }
    for (const char* column : {"cases", "value"}) {
        require_of_reading([&] {
            const SeriesSet set =
                file.observations({.columns = {{{column}, SeriesRequest::Use::increase}}});
            const Series& series = set.series.at(0);
            return all_finite(series.times) && std::ranges::is_sorted(series.times) &&
                   series.columns.at(0).size() == series.times.size();
        });
    }
    for (const char* column : {"", "cases"}) {
        require_of_reading([&] {
            const LabelledArray array = file.array(std::vector<Written>{{"a"}, {"2"}}, {column});
            return array.values.size() == array.rows * array.columns && all_finite(array.values) &&
                   (array.row_labels.empty() || array.row_labels.size() == array.rows) &&
                   (array.column_labels.empty() || array.column_labels.size() == array.columns);
        });
    }
    require_of_reading(
        [&] { return file.place_of_row(file.numbers(file.headers().back()).size() - 1).line > 0; });
}

} // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    const auto source = std::make_shared<const Source>(
        Source{"fuzz", decode_text({reinterpret_cast<const char*>(data), size})});
    for (const DataOptions& options :
         {DataOptions{.origin = 18322},
          DataOptions{.decimal_mark = ',', .date_order = DateOrder::month_first, .origin = 0},
          DataOptions{.origin = 18322,
          .where = {{{"group"}, {{"a"}}}},
          .series = {.sum = true, .from = 1, .label = TimeLabel::start}},
          DataOptions{.origin = 18322,
          .series = {.cumulative = {{"cases"}}, .period = Period{0, 1}, .skip_negative = true}},
          DataOptions{.origin = 18322, .series = {.weeks = WeekSystem::mmwr}}}) {
        require_of_reading([&] {
            read_every_way(DataFile(source, options));
            return true;
        });
    }
    return 0;
}
