#include "study/inference/curves.hpp"

#include "base/limits.hpp"
#include "base/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace episolve {
namespace {

/// For one column of one series.
constexpr std::size_t most_forecast_rows = 10'000;
/// Further curves are folded away.
constexpr std::size_t most_leading_curves = 6;

double middle_value(std::vector<double> values) {
    std::ranges::sort(values);
    return values[(values.size() - 1) / 2];
}

std::vector<Interval> even_times(double from, double to) {
    constexpr int intervals = 200;
    std::vector<Interval> times;
    for (int k = 0; k < intervals && from < to; ++k) {
        const double t = from + (to - from) * k / intervals;
        times.push_back({t, t});
    }
    times.push_back({to, to});
    return times;
}

std::vector<Interval> intervals_up_to(double end, std::span<const DataRow> rows,
                                      const Place& place) {
    std::vector<Interval> intervals;
    std::vector<double> lengths;
    for (const DataRow& row : rows) {
        if (intervals.empty() || row.interval.time > intervals.back().time) {
            intervals.push_back(row.interval);
            lengths.push_back(row.interval.time - row.interval.since);
        }
    }
    const double last = intervals.back().time;
    const double length = middle_value(lengths);
    const double more = std::floor((end - last) / length + 1e-9);
    limits::check(more, most_forecast_rows, "rows in the forecast", place);
    for (int k = 1; k <= more; ++k) {
        intervals.push_back({intervals.back().time, std::min(last + k * length, end)});
    }
    return intervals;
}

/// A joint fit's tables have a further column, `series`.
class SeriesTable {
public:
    SeriesTable(const Estimation& estimation, const char* suffix, const char* title,
                std::vector<std::string> columns)
        : series_(estimation.request.series), key_(columns.front()) {
        if (is_joint()) {
            columns.emplace_back("series");
        }
        table_ = &estimation.add_table(suffix, TableKind::detail, title, columns);
    }

    void add_row(std::size_t series, std::vector<Cell> cells) {
        if (is_joint()) {
            cells.emplace_back(series_[series].label);
        }
        table_->add_row(cells);
    }

    /// Over the rows of one series whose first cell is `name`.
    [[nodiscard]] Layer layer(std::size_t series, const std::string& name, Layer drawn) const {
        drawn.table = table_->name;
        drawn.x = "t";
        drawn.where = {{key_, name}};
        if (is_joint()) {
            drawn.where.push_back({"series", series_[series].label});
        }
        return drawn;
    }

private:
    [[nodiscard]] bool is_joint() const { return !series_.front().label.empty(); }

    const std::vector<ObservedSeries>& series_;
    std::string key_;
    Table* table_ = nullptr;
};

/// `number` counts the curves from 1.
void add_curve_figures(const Estimation& estimation, const SeriesTable& curves,
                       const SeriesTable& residuals, std::size_t series, std::size_t c,
                       std::size_t number) {
    const FitRequest& request = estimation.request;
    const ColumnModel& column = request.columns[c];
    const std::string name = estimation.problem.name_of(c, series);
    // A column's own name may be unfit for a file's.
    const std::string suffix =
        request.columns.size() * request.series.size() == 1 ? "" : fmt::format("-{}", number);
    const auto band = [&](const std::string& prefix) {
        return curves.layer(series, column.name,
                            {.mark = Mark::band,
                             .low = prefix + "lower",
                             .high = prefix + "upper",
                             .label = "fit"});
    };
    Axis time{"t"};
    if (request.forecast) {
        time.rules = {estimation.problem.end_of_data(series)};
    }
    estimation.add_figure(
        {.name = ".curve" + suffix,
         .title = "The fit to " + name,
         .caption =
             fmt::format("The inner band is the {0:g}% interval of the fitted mean, and the "
                         "outer should hold {0:g}% of observations.{1}",
                         100 * request.level,
                         request.forecast ? " The forecast begins at the upright line." : ""),
         .x = time,
         .y = {column.name + (column.loss == LossKind::binomial ? ", as a share of trials" : "")},
         .layers = {band("predicted_"), band(""),
                    curves.layer(series, column.name, {.y = "fitted", .label = "fit"}),
                    residuals.layer(series, column.name,
                                    {.mark = Mark::points,
                                     .y = "observed",
                                     .label = "data",
                                     .look = Look::observed})},
         .rank = number <= most_leading_curves ? Rank::leading : Rank::minor});
    estimation.add_figure(
        {.name = ".residuals" + suffix,
         .title = "Residuals of " + name,
         .caption = "If the model and the loss suit the data, these show no pattern, and about "
                    "19 in 20 lie between -2 and 2.",
         .x = {"t"},
         .y = {.label = is_for_counts(column.loss) ? "deviance residual" : "residual / sd",
               .rules = {0}},
         .layers = {residuals.layer(series, column.name,
                                    {.mark = Mark::points, .y = "scaled", .label = "residual"})},
         .rank = Rank::minor});
}

} // namespace

std::string values_in_words(const Column& names, std::span<const CurvePoint> points) {
    constexpr std::size_t most_named = 6;
    std::vector<std::string> phrases;
    for (const CurvePoint& point : points.first(std::min(points.size(), most_named))) {
        const auto [lower, upper] = point.of_mean;
        phrases.push_back(
            fmt::format("{} = {}", names.text(phrases.size()), readable_number(point.fitted)));
        if (!std::isnan(lower) && !std::isnan(upper)) {
            phrases.back() +=
                fmt::format(" ({} to {})", readable_number(lower), readable_number(upper));
        }
    }
    if (points.size() > most_named) {
        phrases.push_back(fmt::format("and {} more", points.size() - most_named));
    }
    return join(phrases);
}

CurveGrid curve_grid(const FitProblem& problem, std::size_t series, const Place& place) {
    const FitRequest& request = problem.request;
    const double end = problem.end_of_curves(series);
    CurveGrid grid{series, {}, std::vector<double>(request.columns.size(), 1)};
    for (std::size_t c = 0; c < request.columns.size(); ++c) {
        const std::vector<DataRow>& rows = request.series[series].columns[c];
        std::vector<double> trials;
        for (const DataRow& row : rows) {
            if (row.observed) {
                trials.push_back(row.observed->trials);
            }
        }
        if (trials.empty()) {
            continue;
        }
        grid.trials[c] = middle_value(trials);
        for (const Interval& interval : problem.model.observed.is_increase[c]
                                            ? intervals_up_to(end, rows, place)
                                            : even_times(request.scenario->from, end)) {
            grid.queries.push_back({c, interval});
        }
    }
    return grid;
}

void add_curves(const Estimation& estimation,
                const std::function<std::vector<CurvePoint>(const CurveGrid&)>& points_on,
                std::span<const double> means, std::span<const ErrorModel> errors) {
    const FitProblem& problem = estimation.problem;
    const std::vector<ColumnModel>& columns = estimation.request.columns;
    SeriesTable curves(
        estimation, ".curve", "The fitted curve and its bands",
        {"column", "t", "fitted", "lower", "upper", "predicted_lower", "predicted_upper"});
    SeriesTable residuals(estimation, ".residuals", "The data beside the fit",
                          {"column", "t", "observed", "fitted", "residual", "scaled"});
    for (std::size_t i = 0; i < means.size(); ++i) {
        const auto& [observed, query, series, noise] = problem.data[i];
        residuals.add_row(
            series, {columns[query.observation].name, query.interval.time, observed.per_trial(),
                     means[i], observed.is_censored() ? missing : observed.per_trial() - means[i],
                     -errors[noise].misfit(observed, means[i]).residual});
    }
    std::size_t number = 0;
    for (std::size_t series = 0; series < problem.unknowns_of.size(); ++series) {
        const CurveGrid grid = curve_grid(problem, series);
        const std::vector<CurvePoint> points = points_on(grid);
        for (std::size_t k = 0; k < points.size(); ++k) {
            const std::size_t c = grid.queries[k].observation;
            const auto& [fitted, of_mean, predicted] = points[k];
            curves.add_row(series,
                           {columns[c].name, grid.queries[k].interval.time, fitted, of_mean.lower,
                            of_mean.upper, predicted.lower, predicted.upper});
            if (k == 0 || c != grid.queries[k - 1].observation) {
                add_curve_figures(estimation, curves, residuals, series, c, ++number);
            }
        }
    }
}

void add_estimated_tables(const Estimation& estimation, std::span<const CurvePoint> points) {
    const std::vector<FreeValue>& free = estimation.model.free;
    if (std::ranges::none_of(free, [](const FreeValue& value) { return value.row.has_value(); })) {
        return;
    }
    const FitRequest& request = estimation.request;
    SeriesTable table(estimation, ".tables", "The estimated tables",
                      {"parameter", "t", "estimate", "lower", "upper"});
    std::size_t number = 0;
    for (std::size_t series = 0; series < request.series.size(); ++series) {
        for (std::size_t k = 0; k < free.size(); ++k) {
            const WantedEstimate& wanted = request.wanted[free[k].wanted];
            const std::string& name = wanted.name.text;
            const CurvePoint& point = points[estimation.problem.unknowns_of[series][k]];
            if (free[k].row) {
                table.add_row(series, {name, free[k].time, point.fitted, point.of_mean.lower,
                                       point.of_mean.upper});
            }
            if (free[k].row == 0U && (series == 0 || wanted.each)) {
                estimation.add_figure(
                    {.name = fmt::format(".table-{}", ++number),
                     .title = fmt::format("${}$ over time{}", name,
                                          wanted.each ? " in " + request.series[series].label : ""),
                     .caption =
                         fmt::format("The band joins the {:g}% intervals of the table's values.",
                                     100 * request.level),
                     .x = {"t"},
                     .y = {"$" + name + "$"},
                     .layers = {
                         table.layer(
                             series, name,
                             {.mark = Mark::band, .low = "lower", .high = "upper", .label = name}),
                         table.layer(
                             series, name,
                             {.mark = Mark::line_points, .y = "estimate", .label = name})}});
            }
        }
    }
}

} // namespace episolve
