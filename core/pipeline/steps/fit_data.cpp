#include "pipeline/steps/fit_data.hpp"

#include "base/limits.hpp"
#include "base/text.hpp"
#include "pipeline/data_keys.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace episolve {
namespace {

constexpr std::size_t most_fitted_series = 200;

/// Where a column's values and trials are among the file's columns.
struct ColumnSource {
    Written name;
    bool is_increase = false;
    std::size_t values = 0;
    std::optional<std::size_t> trials{};
    double fixed_trials = 1;
};

/// Where the row's increase begins, if that is known and within the model's time.
///
/// With no row before it, the first row's increase runs from the start, if that is not further
/// back than the next row is ahead. A longer gap is more likely a late start to the counting.
std::optional<double> start_of_increase(const Series& series, std::size_t column, std::size_t row,
                                        double from) {
    const double t = series.times[row];
    const double since = series.columns[column][row].since;
    if (since >= from && since < t) {
        return since;
    }
    const auto next = std::ranges::upper_bound(series.times, t);
    const bool follows_start =
        t > from && (next == series.times.end() || t - from <= (*next - t) * 1.15);
    return follows_start && !series.states_intervals[column] ? std::optional(from) : std::nullopt;
}

/// Empty if the loss can give this value.
std::string fault_of_value(LossKind loss, const Observation& observed) {
    const bool is_below_zero =
        observed.value < 0 || (observed.value == 0 && observed.censoring == Censoring::below);
    if (is_for_counts(loss) && is_below_zero) {
        return "a count cannot be negative; add `negative: skip` to `data`, or use `loss: "
               "least-squares`";
    }
    if (loss == LossKind::log_normal && observed.value <= 0) {
        return "a log-normal value is positive; write one below a limit as `<LIMIT`, or use "
               "`loss: negative-binomial` for counts";
    }
    const bool is_too_many =
        observed.value > observed.trials ||
        (observed.value == observed.trials && observed.censoring == Censoring::above);
    if (loss == LossKind::binomial && std::isnan(observed.trials)) {
        return "the number of its trials is not known";
    }
    return loss == LossKind::binomial && is_too_many
               ? fmt::format("it has only {} trials", observed.trials)
               : "";
}

/// Nothing if the cell is empty, or counts nothing out of no trials.
std::optional<Observation> observation_in(const Series& series, std::size_t row,
                                          const ColumnSource& source, LossKind loss) {
    const Reading& reading = series.columns[source.values][row];
    Observation observed{reading.value, reading.censoring, source.fixed_trials};
    if (source.trials) {
        const Reading& trials = series.columns[*source.trials][row];
        observed.trials = trials.censoring == Censoring::none ? trials.value : std::nan("");
    }
    if (std::isnan(observed.value)) {
        return std::nullopt;
    }
    if (const std::string fault = fault_of_value(loss, observed); !fault.empty()) {
        throw InputError(series.places[row], fmt::format("{} is {} here, and {}", source.name.text,
                                                         observed.value, fault));
    }
    return observed.trials > 0 ? std::optional(observed) : std::nullopt;
}

/// From the first value on.
std::vector<DataRow> rows_of_column(FitRequest& request, const Series& series,
                                    const ColumnSource& source, LossKind loss) {
    const double from = request.scenario->from;
    const auto warn_once = [&](const std::string& message) {
        if (std::ranges::count(request.warnings, message) == 0) {
            request.warnings.push_back(message);
        }
    };
    std::vector<DataRow> rows;
    for (std::size_t row = 0; row < series.times.size(); ++row) {
        const double t = series.times[row];
        const std::optional<Observation> observed = observation_in(series, row, source, loss);
        if (observed && t < from) {
            throw InputError(series.places[row],
                             fmt::format("this row is at t = {}, before the model starts at {}; "
                                         "set `time: {{from: {}}}`, or give `data` a `from`",
                                         t, from, series.times.front()));
        }
        const std::optional<double> since =
            source.is_increase ? start_of_increase(series, source.values, row, from) : t;
        if (since && (observed || !rows.empty())) {
            rows.push_back({{*since, t}, observed});
        }
        if (observed && !since && (t > from || observed->value != 0)) {
            warn_once(fmt::format(
                "{} at t = {} is left out, as {}", source.name.text, readable_number(t, 6),
                series.states_intervals[source.values]
                    ? "its period begins before the model does; start the model earlier"
                    : "no row before it says when its increase began; give `data` a `period`, and "
                      "start the model no later than that begins"));
        }
        if (observed && is_for_counts(loss) && !observed->is_censored() &&
            observed->value != std::round(observed->value)) {
            warn_once(source.name.text + " holds fractions, but this loss is for counts, and its "
                                         "intervals mean little for anything else");
        }
    }
    return rows;
}

/// Drops the rows after the series' last value. False if it has no value.
bool end_at_last_value(ObservedSeries& series) {
    double end = -std::numeric_limits<double>::infinity();
    for (const std::vector<DataRow>& rows : series.columns) {
        for (const DataRow& row : rows) {
            end = row.observed ? std::max(end, row.interval.time) : end;
        }
    }
    for (std::vector<DataRow>& rows : series.columns) {
        std::erase_if(rows, [&](const DataRow& row) { return row.interval.time > end; });
    }
    return std::isfinite(end);
}

std::vector<ColumnSource> column_sources(const YamlNode& observe,
                                         const std::vector<bool>& is_increase,
                                         SeriesRequest& wanted) {
    using Use = SeriesRequest::Use;
    std::vector<ColumnSource> sources;
    for (const YamlEntry& entry : observe.entries()) {
        ColumnSource& source = sources.emplace_back(
            ColumnSource{entry.key, is_increase[sources.size()], wanted.columns.size()});
        wanted.columns.push_back({entry.key, source.is_increase ? Use::increase : Use::level});
        const YamlNode* trials = entry.value.is_map() ? entry.value.find("trials") : nullptr;
        if (trials != nullptr && parse_number(trials->text())) {
            source.fixed_trials = static_cast<double>(trials->integer(1, std::int64_t{1} << 53U));
        } else if (trials != nullptr) {
            source.trials = wanted.columns.size();
            wanted.columns.push_back({trials->written(), Use::other});
        }
    }
    return sources;
}

/// The step's own end of time, if it has one.
std::optional<double> end_of_window(const YamlNode& step, const Scenario& scenario) {
    const YamlNode* to = step.part("time").find("to");
    if (to == nullptr) {
        return std::nullopt;
    }
    const std::optional<double> whole_day = end_of_date(to->written(), scenario.origin);
    return whole_day ? whole_day : scenario.to;
}

std::vector<double> given_values(const YamlNode& given, const std::string& label,
                                 const Scenario& scenario) {
    std::vector<double> values;
    for (const YamlEntry& entry : given.entries()) {
        const YamlNode* value = entry.value.find(label);
        if (value == nullptr) {
            entry.value.fail(fmt::format("{} has no value for '{}'", entry.key.text, label));
        }
        values.push_back(scenario.number(value->written()));
    }
    return values;
}

} // namespace

void read_fit_data(FitRequest& request, const YamlNode& step,
                   const std::vector<bool>& is_increase) {
    const Scenario& scenario = *request.scenario;
    const YamlNode& data = step.require("data");
    const YamlNode* time = data.find("time");
    const YamlNode* by = step.find("by");
    SeriesRequest wanted{.time = time != nullptr ? time->written() : Written{"", data.place()},
                         .by = by != nullptr ? by->written() : Written{}};
    const std::vector<ColumnSource> sources =
        column_sources(step.require("observe"), is_increase, wanted);
    const SeriesSet set =
        open_data_file(data, scenario.origin, end_of_window(step, scenario)).observations(wanted);
    limits::check(static_cast<double>(set.series.size()), most_fitted_series, "series in a fit",
                  wanted.by.place);
    request.warnings = set.warnings;

    for (const Series& series : set.series) {
        ObservedSeries observed{series.label};
        for (std::size_t c = 0; c < sources.size(); ++c) {
            observed.columns.push_back(
                rows_of_column(request, series, sources[c], request.columns[c].loss));
        }
        if (end_at_last_value(observed)) {
            observed.given = given_values(step.part("given"), series.label, scenario);
            request.series.push_back(std::move(observed));
        } else {
            request.warnings.push_back(series.label + " has no value to fit, and is left out");
        }
    }
    for (std::size_t c = 0; c < sources.size(); ++c) {
        if (std::ranges::all_of(request.series, [&](const ObservedSeries& series) {
                return series.columns[c].empty();
            })) {
            throw InputError(
                sources[c].name.place,
                fmt::format("the column '{}' has no value to fit", sources[c].name.text));
        }
    }
}

} // namespace episolve
