#include "study/sweep/tables.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace episolve {
namespace {

/// Of each kind. A model with many groups would otherwise bury the report.
constexpr std::size_t most_sweep_figures = 8;

Figure fan_chart(const std::string& id, const std::string& name) {
    const auto layer = [&](Mark mark, const char* y, const char* low, const char* high) {
        return Layer{.mark = mark,
                     .table = id + ".bands",
                     .x = "t",
                     .y = y,
                     .low = low,
                     .high = high,
                     .where = {{"state", name}},
                     .label = name};
    };
    return {.name = fmt::format("{}.fan.{}", id, name),
            .step = id,
            .title = fmt::format("Spread of {} over time", name),
            .caption = "The line is the median. At each time, the darker band holds half of the "
                       "members and the lighter band 90%.",
            .x = {"t"},
            .y = {name},
            .layers = {layer(Mark::band, "", "q05", "q95"), layer(Mark::band, "", "q25", "q75"),
                       layer(Mark::line, "q50", "", "")}};
}

Figure sensitivity_bars(const std::string& id, const std::string& measure) {
    const auto layer = [&](const std::string& index, const char* label) {
        return Layer{.mark = Mark::bars,
                     .table = id + ".sensitivity",
                     .x = "parameter",
                     .y = index,
                     .low = index + "_lower",
                     .high = index + "_upper",
                     .where = {{"measure", measure}},
                     .label = label};
    };
    return {.name = fmt::format("{}.sensitivity.{}", id, measure),
            .step = id,
            .title = fmt::format("What drives {}", measure),
            .caption = "Each name's share of the variance, alone and with its interactions. "
                       "Whiskers are 95% intervals.",
            .y = {"Sobol index"},
            .layers = {layer("first", "first order"), layer("total", "total")}};
}

Figure measure_histogram(const std::string& id, const std::string& measure) {
    return {.name = fmt::format("{}.histogram.{}", id, measure),
            .step = id,
            .title = fmt::format("Distribution of {}", measure),
            .x = {measure},
            .y = {"members"},
            .layers = {{.mark = Mark::histogram,
                        .table = id + ".histogram",
                        .y = "count",
                        .low = "low",
                        .high = "high",
                        .where = {{"measure", measure}},
                        .label = measure}}};
}

/// A curve over a grid on which one name varies, and a heat map where two do.
void add_grid_figure(const SweepRequest& request, const std::string& measure, Results& results) {
    std::vector<Axis> axes;
    for (std::size_t f = 0; f < request.members.axes.size(); ++f) {
        if (request.members.axes[f].size() > 1) {
            axes.push_back({request.members.names[f].text, request.members.axes[f].log});
        }
    }
    if (axes.empty() || axes.size() > 2) {
        return;
    }
    const std::string& id = request.id;
    Figure figure{.name = fmt::format("{}.grid.{}", id, measure), .step = id, .x = axes[0]};
    if (axes.size() == 1) {
        const bool in_order = std::ranges::all_of(request.members.axes, [](const GridAxis& axis) {
            return std::ranges::is_sorted(axis.listed);
        });
        figure.title = fmt::format("{} against {}", measure, axes[0].label);
        figure.y = {measure};
        figure.layers = {{.mark = in_order ? Mark::line : Mark::points,
                          .table = id,
                          .x = axes[0].label,
                          .y = measure}};
    } else {
        figure.title = fmt::format("{} over {} and {}", measure, axes[0].label, axes[1].label);
        figure.y = axes[1];
        figure.layers = {{.mark = Mark::heat_map,
                          .table = id,
                          .x = axes[0].label,
                          .y = axes[1].label,
                          .z = measure,
                          .label = measure}};
    }
    results.figures.push_back(std::move(figure));
}

} // namespace

void add_sweep_figures(const SweepRequest& request, const PreparedSweep& prepared,
                       Results& results) {
    const std::string& id = request.id;
    for (std::size_t b = 0; b < std::min(prepared.band_names.size(), most_sweep_figures); ++b) {
        results.figures.push_back(fan_chart(id, prepared.band_names[b]));
    }
    const Table& summary = *results.find(id + ".summary");
    for (std::size_t m = 0; m < std::min(summary.rows(), most_sweep_figures); ++m) {
        const std::string& measure = prepared.sweep.measures[m].name;
        if (!(summary.at("min").number(m) < summary.at("max").number(m))) {
            continue;
        }
        if (request.keep_members) {
            add_grid_figure(request, measure, results);
        }
        if (request.members.sensitivity) {
            results.figures.push_back(sensitivity_bars(id, measure));
        }
        results.figures.push_back(measure_histogram(id, measure));
    }
}

} // namespace episolve
