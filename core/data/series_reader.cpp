#include "data/series_reader.hpp"

#include "base/interrupt.hpp"
#include "base/spelling.hpp"
#include "base/text.hpp"
#include "data/dates.hpp"
#include "data/misreadings.hpp"
#include "data/numbers.hpp"
#include "data/records.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace episolve {
namespace {

class SeriesReader {
public:
    SeriesReader(const Sheet& sheet, const SheetLayout& layout, bool is_wide,
                 const SeriesRequest& request, const DataOptions& options)
        : sheet_(sheet), layout_(layout), request_(request), options_(options.series),
          origin_(options.origin.value_or(0)),
          records_(read_records(sheet, layout, is_wide, request, options)) {
        for (std::size_t k = 0; k < request.columns.size(); ++k) {
            const std::span<const std::size_t> columns =
                is_wide ? std::span(records_.time_columns)
                        : std::span(records_.value_columns).subspan(k, 1);
            columns_.push_back({NumberReader(sheet, layout.rows, columns, options.decimal_mark)});
        }
        for (const Written& name : options_.cumulative) {
            mark_as_total(name);
        }
    }

    SeriesSet read() {
        SeriesSet set{{}, records_.warnings};
        std::string pooling;
        for (std::size_t i = 0; i < records_.series.size(); ++i) {
            const RecordRun kept = within_window(records_.series[i]);
            if (kept.empty()) {
                continue;
            }
            if (pooling.empty()) {
                pooling = pooling_warning(sheet_, layout_, records_, kept, options_);
            }
            set.series.push_back(series_from(records_.series[i], kept, pooling));
            set.series.back().label = records_.labels[i];
        }
        if (set.series.empty()) {
            fail_as_empty();
        }
        if (!pooling.empty()) {
            set.warnings.push_back(pooling);
        }
        bool has_plain_increase = false;
        for (std::size_t k = 0; k < columns_.size(); ++k) {
            say_what_was_left_out(set.warnings, k);
            if (!columns_[k].is_total) {
                warn_of_running_total(set, request_.columns[k], k);
                has_plain_increase |= request_.columns[k].use == SeriesRequest::Use::increase;
            }
        }
        if (has_plain_increase && !records_.are_spans && !options_.label) {
            warn_of_intervals(set, layout_, records_, options_, origin_);
        }
        for (std::string& warning : set.warnings) {
            warning = fmt::format("{}: {}", sheet_.place_of_file().source->name, warning);
        }
        return set;
    }

private:
    struct ColumnReader {
        NumberReader numbers;
        bool is_total = false;
        /// How many readings were left out for each reason.
        std::size_t negative = 0;
        std::size_t partial_sums = 0;
        std::size_t censored_totals = 0;
    };

    /// A column that is not asked for may be named too, so that one `data` serves several steps.
    void mark_as_total(const Written& name) {
        if (records_.is_wide() && loose_spelling(name.text) != wide_column_name) {
            throw InputError(
                name.place, fmt::format("this file's one column is called '{}'", wide_column_name));
        }
        const std::size_t column = records_.is_wide() ? 0 : column_named(sheet_, layout_, name);
        for (std::size_t k = 0; k < columns_.size(); ++k) {
            columns_[k].is_total |= records_.is_wide() || records_.value_columns[k] == column;
        }
    }

    /// A week or a month must lie in the window whole; its end is the next one's first instant.
    [[nodiscard]] RecordRun within_window(RecordRun records) const {
        const auto is_early = [&](const Record& record) {
            return options_.from && record.time < *options_.from;
        };
        const auto is_in_time = [&](const Record& record) {
            return !options_.to || (records_.are_spans ? std::nextafter(record.end, record.begin)
                                                       : record.time) <= *options_.to;
        };
        const auto first = std::ranges::partition_point(records, is_early);
        return {first, std::partition_point(first, records.end(), is_in_time)};
    }

    [[noreturn]] void fail_as_empty() const {
        const auto some = std::ranges::find_if(records_.series,
                                               [](const auto& series) { return !series.empty(); });
        if (some == records_.series.end()) {
            throw InputError(sheet_.place_of_file(), "no row has a time");
        }
        const auto shown = [&](double t) {
            return records_.are_dates ? iso_date(origin_ + t) : format_number(t);
        };
        throw InputError(sheet_.place_of_file(),
                         fmt::format("no row lies in the window that `from` and `to` give; the "
                                     "times run from {} to {}",
                                     shown(some->front().time), shown(some->back().time)));
    }

    /// A wide file's row stands for its cell, since finding a cell's place takes a pass over the
    /// row.
    [[nodiscard]] Place place_of(const Record& record) const {
        return sheet_.place(record.row, records_.is_wide() ? 0 : record.column);
    }

    Reading cell_of(const Record& record, std::size_t k) {
        return columns_[k].numbers.reading(
            record.row, records_.is_wide() ? record.column : records_.value_columns[k]);
    }

    /// A sum with a part missing would pass for a low count, so it is missing too.
    Reading sum_of(RecordRun records, std::size_t k) {
        if (records.size() == 1) {
            return cell_of(records[0], k);
        }
        double sum = 0;
        bool has_value = false;
        for (const Record& record : records) {
            const Reading part = cell_of(record, k);
            if (part.censoring != Censoring::none) {
                throw InputError(place_of(record),
                                 "`sum` cannot add a censored value to others; write a number for "
                                 "it, or leave its row out with `where`");
            }
            sum += part.value;
            has_value = has_value || !std::isnan(part.value);
        }
        if (std::isinf(sum)) {
            throw InputError(place_of(records[0]), "the sum at this time is too large a number");
        }
        columns_[k].partial_sums += has_value && std::isnan(sum) ? 1 : 0;
        return {sum};
    }

    /// The last exact total in `earlier`, with its time as `since`.
    Reading last_total(RecordRun earlier, std::size_t k) {
        while (!earlier.empty()) {
            const auto first =
                std::ranges::lower_bound(earlier, earlier.back().time, {}, &Record::time);
            const Reading total =
                sum_of({options_.sum ? first : earlier.end() - 1, earlier.end()}, k);
            if (!std::isnan(total.value) && total.censoring == Censoring::none) {
                return {.value = total.value, .since = first->end};
            }
            earlier = {earlier.begin(), first};
        }
        return {};
    }

    /// Across a total that is missing or censored, the next increase covers both rows.
    void to_increases(Series& series, std::size_t k, Reading last) {
        for (std::size_t i = 0; i < series.times.size(); ++i) {
            const Reading total = std::exchange(series.columns[k][i], {});
            if (total.censoring != Censoring::none) {
                ++columns_[k].censored_totals;
            } else if (!std::isnan(total.value)) {
                if (std::isinf(total.value - last.value)) {
                    throw InputError(series.places[i], "this increase is too large a number");
                }
                series.columns[k][i] = {.value = total.value - last.value, .since = last.since};
                last = {.value = total.value, .since = series.times[i]};
            }
        }
    }

    /// `kept` is a part of `all`.
    Series series_from(RecordRun all, RecordRun kept, const std::string& pooling) {
        const RecordRun earlier(all.data(), kept.data());
        Series series{.columns = std::vector<std::vector<Reading>>(columns_.size())};
        double previous = earlier.empty() ? Reading().since : earlier.back().end;
        while (!kept.empty()) {
            throw_if_interrupted();
            const RecordRun together = first_time_of(kept);
            if (together.size() > 1 && !options_.sum &&
                std::ranges::any_of(columns_, &ColumnReader::is_total)) {
                throw InputError(place_of(together[1]),
                                 "a running total needs one row for each time, but " +
                                     (pooling.empty() ? "this time is repeated" : pooling));
            }
            const std::size_t step = options_.sum ? together.size() : 1;
            for (std::size_t i = 0; i < together.size(); i += step) {
                series.times.push_back(together[i].end);
                series.places.push_back(place_of(together[i]));
                for (std::size_t k = 0; k < columns_.size(); ++k) {
                    series.columns[k].push_back(sum_of(together.subspan(i, step), k));
                    series.columns[k].back().since =
                        std::isnan(together[i].begin) ? previous : together[i].begin;
                }
            }
            previous = together[0].end;
            kept = kept.subspan(together.size());
        }
        for (std::size_t k = 0; k < columns_.size(); ++k) {
            series.states_intervals.push_back(columns_[k].is_total || !std::isnan(all[0].begin));
            if (columns_[k].is_total) {
                to_increases(series, k, last_total(earlier, k));
            }
            for (Reading& reading : series.columns[k]) {
                if (options_.skip_negative && reading.value < 0) {
                    reading = {.since = reading.since};
                    ++columns_[k].negative;
                }
            }
        }
        return series;
    }

    void say_what_was_left_out(std::vector<std::string>& warnings, std::size_t k) const {
        const auto say = [&](std::size_t count, std::string_view kind, std::string_view reason) {
            if (count > 0) {
                warnings.push_back(fmt::format(
                    "{} {}{} of '{}' {} left out{}", count, kind, count == 1 ? "" : "s",
                    shortened(request_.columns[k].name.text), count == 1 ? "is" : "are", reason));
            }
        };
        say(columns_[k].negative, "negative value", "");
        say(columns_[k].partial_sums, "sum", ", since a cell to be added is missing");
        say(columns_[k].censored_totals, "censored total",
            "; the next increase runs from the last exact total");
    }

    const Sheet& sheet_;
    const SheetLayout& layout_;
    const SeriesRequest& request_;
    const SeriesOptions& options_;
    double origin_;
    Records records_;
    std::vector<ColumnReader> columns_;
};

} // namespace

SeriesSet read_series(const Sheet& sheet, const SheetLayout& layout, bool is_wide,
                      const SeriesRequest& request, const DataOptions& options) {
    return SeriesReader(sheet, layout, is_wide, request, options).read();
}

} // namespace episolve
