#include "data/misreadings.hpp"

#include "base/spelling.hpp"
#include "base/text.hpp"
#include "data/dates.hpp"
#include "data/numbers.hpp"
#include "data/selection.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace episolve {
namespace {

bool mentions(std::string_view name, std::initializer_list<std::string_view> words) {
    const std::string spelling = loose_spelling(name);
    return std::ranges::any_of(
        words, [&](std::string_view word) { return spelling.find(word) != std::string::npos; });
}

/// The rows of the time that has the most, and how many the time with the fewest has.
std::pair<std::vector<std::size_t>, std::size_t> fullest_time(std::span<const Record> series) {
    std::span<const Record> fullest;
    std::size_t fewest = series.size();
    while (!series.empty()) {
        const std::size_t count = first_time_of(series).size();
        fullest = count > fullest.size() ? series.first(count) : fullest;
        fewest = std::min(fewest, count);
        series = series.subspan(count);
    }
    std::vector<std::size_t> rows(fullest.size());
    std::ranges::transform(fullest, rows.begin(), &Record::row);
    return {rows, fewest};
}

struct LabelColumn {
    std::string name;
    std::vector<std::string> labels;
};

/// The columns that tell apart `rows`, which share a time: those of words, or failing them, those
/// of codes. A code is a number that the other times use too, which a measurement is not.
std::vector<LabelColumn> telling_columns(const Sheet& sheet, const SheetLayout& layout,
                                         const Records& records,
                                         std::span<const std::size_t> rows) {
    std::vector<LabelColumn> words;
    std::vector<LabelColumn> codes;
    for (std::size_t column = 0; column < std::min(layout.names.size(), sampled_rows); ++column) {
        if (std::ranges::binary_search(records.time_columns, column) ||
            std::ranges::count(records.value_columns, column) > 0) {
            continue;
        }
        const LabelColumn here{layout.names[column].text, categories(sheet, rows, column).labels};
        if (here.labels.size() < 2 || here.name.empty()) {
            continue;
        }
        if (std::ranges::any_of(here.labels, [](const std::string& label) {
                return !could_be_reading(label) && !is_missing_value(label);
            })) {
            words.push_back(here);
        } else if (words.empty() && codes.empty() &&
                   categories(sheet, layout.rows, column).labels.size() == here.labels.size()) {
            codes.push_back(here);
        }
    }
    std::ranges::stable_sort(words, std::greater(),
                             [](const LabelColumn& column) { return column.labels.size(); });
    return words.empty() ? codes : words;
}

/// Counts that hardly ever fall. Those of an epidemic's rise do not fall either, so a column that
/// is set against increases must also level off, or be long, or be named like a total.
bool looks_cumulative(std::span<const Reading> readings, const SeriesRequest::Column& column) {
    const bool is_named_so = mentions(column.name.text, {"cum", "total"});
    std::vector<double> steps;
    double last = std::numeric_limits<double>::quiet_NaN();
    for (const Reading& reading : readings) {
        if (std::isnan(reading.value)) {
            continue;
        }
        if (!is_named_so && reading.value != std::round(reading.value)) {
            return false;
        }
        if (!std::isnan(last)) {
            steps.push_back(reading.value - last);
        }
        last = reading.value;
    }
    const auto rises = std::ranges::count_if(steps, [](double step) { return step > 0; });
    const auto falls = std::ranges::count_if(steps, [](double step) { return step < 0; });
    constexpr int fewest_rises = 6;
    constexpr int rises_for_a_correction = 25;
    if (rises < fewest_rises || falls * rises_for_a_correction > rises) {
        return false;
    }
    const bool levels_off =
        std::max(steps.back(), steps[steps.size() - 2]) < std::ranges::max(steps) / 2;
    return column.use == SeriesRequest::Use::level || is_named_so || levels_off ||
           rises >= rises_for_a_correction;
}

/// The first gap that is half as long again as the usual one.
std::string gap_warning(const Series& series, const Records& records, double origin) {
    std::vector<double> times;
    std::ranges::unique_copy(series.times, std::back_inserter(times));
    std::vector<double> gaps;
    for (std::size_t i = 1; i < times.size(); ++i) {
        gaps.push_back(times[i] - times[i - 1]);
    }
    if (gaps.size() < 3) {
        return "";
    }
    std::vector<double> sorted = gaps;
    std::ranges::sort(sorted);
    const double usual = sorted[(sorted.size() - 1) / 2];
    const auto gap = std::ranges::find_if(gaps, [&](double each) { return each > 1.5 * usual; });
    if (gap == gaps.end()) {
        return "";
    }
    const double t = times[static_cast<std::size_t>(gap - gaps.begin()) + 1];
    return fmt::format(
        "most rows are {0:.6g} apart, but the row at {1} is set against all the "
        "increase over the {2:.6g} since the row before; if each row covers {0:.6g}, "
        "add `period: {0:.6g}`, and if it covers its whole gap, `label: end`",
        usual, records.are_dates ? iso_date(origin + t) : fmt::format("t = {}", t), *gap);
}

} // namespace

std::string pooling_warning(const Sheet& sheet, const SheetLayout& layout, const Records& records,
                            std::span<const Record> series, const SeriesOptions& options) {
    const auto [rows, fewest] = fullest_time(series);
    if (rows.size() < 2) {
        return "";
    }
    const std::vector<LabelColumn> columns = telling_columns(sheet, layout, records, rows);
    if (!options.sum) {
        return columns.empty()
                   ? ""
                   : fmt::format("up to {0} rows share a time, and differ in '{1}' ({2}); keep one "
                                 "series with `where: {{{1}: {3}}}`, add them with `sum: true`, or "
                                 "give a fit `by: {1}`",
                                 rows.size(), shortened(columns[0].name), listed(columns[0].labels),
                                 shortened(columns[0].labels[0]));
    }
    for (const LabelColumn& column : columns) {
        for (const std::string& label : column.labels) {
            if (is_word_for_total(label) || loose_spelling(label) == "all" ||
                loose_spelling(label) == "allages") {
                return fmt::format(
                    "`sum` adds the rows whose '{}' is '{}' to the others, which may "
                    "count everything twice; choose the rows with `where`",
                    shortened(column.name), label);
            }
        }
    }
    return options.cumulative.empty() || fewest == rows.size()
               ? ""
               : fmt::format("`sum` adds {} rows at some times and {} at others, so the running "
                             "totals jump; choose rows that go throughout with `where` or `from`",
                             rows.size(), fewest);
}

void warn_of_running_total(SeriesSet& set, const SeriesRequest::Column& column, std::size_t k) {
    if (column.use != SeriesRequest::Use::other &&
        std::ranges::any_of(set.series, [&](const Series& series) {
            return looks_cumulative(series.columns[k], column);
        })) {
        set.warnings.push_back(fmt::format(
            "'{0}' rises throughout, like a running total{1}; if it is one, add `cumulative: "
            "[{0}]` "
            "beside `file`{2}",
            shortened(column.name.text),
            column.use == SeriesRequest::Use::level
                ? ", whose errors are not independent, so that a fit's intervals are far too narrow"
                : ", but is set against increases",
            column.use == SeriesRequest::Use::level ? ", and observe an `increase(...)`" : ""));
    }
}

void warn_of_intervals(SeriesSet& set, const SheetLayout& layout, const Records& records,
                       const SeriesOptions& options, double origin) {
    const std::vector<double>& times = set.series[0].times;
    const bool are_firsts_of_months =
        records.are_dates && times.front() < times.back() &&
        std::ranges::all_of(times, [&](double t) { return iso_date(origin + t).ends_with("-01"); });
    if (are_firsts_of_months ||
        mentions(layout.names[records.time_columns[0]].text, {"start", "begin", "commenc"})) {
        set.warnings.emplace_back("the times seem to begin their rows' intervals, but are read as "
                                  "their ends; say which with `label: start` or `label: end`");
        return;
    }
    for (std::size_t i = 0; i < set.series.size() && !options.period; ++i) {
        if (std::string warning = gap_warning(set.series[i], records, origin); !warning.empty()) {
            set.warnings.push_back(std::move(warning));
            return;
        }
    }
}

} // namespace episolve
