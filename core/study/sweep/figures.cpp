#include "study/sweep/figures.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace episolve {
namespace {

/// Of each kind. A model with many groups would otherwise bury the report.
constexpr std::size_t most_sweep_figures = 8;

/// Scenarios share a figure, a colour each, wherever its marks can lie over each other.
class SweepFigures {
public:
    SweepFigures(const SweepRequest& request, Results& results)
        : request_(request), results_(results), has_scenarios_(!request.scenarios.empty()) {}

    /// `data` may be null.
    void add_fan(const std::string& name, const FittedData* data) {
        const auto layer = [&](Mark mark, const char* y, const char* low, const char* high) {
            return by_scenario({.mark = mark,
                                .table = request_.id + ".bands",
                                .x = "t",
                                .y = y,
                                .low = low,
                                .high = high,
                                .where = {{"state", name}},
                                .label = name});
        };
        Figure figure{.title = fmt::format("Spread of {} over time", name),
                      .caption = "Each line is a median. At each time, its band holds 90% of the "
                                 "members.",
                      .x = {"t"},
                      .y = {name},
                      .layers = {layer(Mark::band, "", "q05", "q95")}};
        if (request_.scenario_count() == 1) {
            figure.caption = "The line is the median. At each time, the darker band holds half of "
                             "the members and the lighter band 90%.";
            figure.layers.push_back(layer(Mark::band, "", "q25", "q75"));
        }
        figure.layers.push_back(layer(Mark::line, "q50", "", ""));
        if (request_.scenario_count() == 1) {
            add_paths(name, figure);
        }
        if (name == "Rt") {
            figure.y.rules = {1};
        }
        if (data != nullptr && !std::isnan(data->last_time)) {
            add_data(name, *data, figure);
        }
        if (has_scenarios_ || request_.members.drawn > 0 || request_.members.replicates > 1) {
            figure.rank = Rank::leading;
        }
        add("fan", name, std::move(figure));
    }

    void add_differences(const std::string& measure) {
        add("differences", measure,
            {.title =
                 fmt::format("Change in {} from '{}'", measure, request_.scenarios[0].name.text),
             .caption = "Each member is compared with itself. A bar is the median change, and its "
                        "whisker holds 90% of the members.",
             .y = {"change in " + measure},
             .layers = {{.mark = Mark::bars,
                         .table = request_.id + ".differences",
                         .x = "scenario",
                         .y = "q50",
                         .low = "q05",
                         .high = "q95",
                         .where = {{"measure", measure}},
                         .label = measure}},
             .rank = Rank::leading});
    }

    void add_sobol_bars(const std::string& measure) {
        const auto layer = [&](const std::string& index, const char* label) {
            return Layer{.mark = Mark::bars,
                         .table = request_.id + ".sensitivity",
                         .x = "parameter",
                         .y = index,
                         .low = index + "_lower",
                         .high = index + "_upper",
                         .split = has_scenarios_ ? "scenario" : "",
                         .where = {{"measure", measure}},
                         .label = label};
        };
        add("sensitivity", measure,
            {.title = fmt::format("What drives {}", measure),
             .caption = "Each name's share of the variance, alone and with its interactions. "
                        "Whiskers are 95% intervals.",
             .y = {"Sobol index"},
             .layers = {layer("first", "first order"), layer("total", "total")}});
    }

    void add_prcc_bars(const std::string& measure) {
        add("prcc", measure,
            {.title = fmt::format("What drives {}", measure),
             .caption = "A bar near 1 means that the measure rises with that name, and near -1 "
                        "that it falls. Whiskers are 95% intervals.",
             .y = {"partial rank correlation"},
             .layers = {by_scenario({.mark = Mark::bars,
                                     .table = request_.id + ".prcc",
                                     .x = "parameter",
                                     .y = "prcc",
                                     .low = "lower",
                                     .high = "upper",
                                     .where = {{"measure", measure}},
                                     .label = measure})}});
    }

    void add_histogram(const std::string& measure) {
        add("histogram", measure,
            {.title = fmt::format("Distribution of {}", measure),
             .x = {measure},
             .y = {"members"},
             .layers = {by_scenario({.mark = Mark::histogram,
                                     .table = request_.id + ".histogram",
                                     .y = "count",
                                     .low = "low",
                                     .high = "high",
                                     .where = {{"measure", measure}},
                                     .label = measure})}});
    }

    /// The final size and the chance of extinction, where the sweep has them.
    void add_outbreak() {
        if (has_rows(".sizes")) {
            add("outbreak", "size",
                {.title = "Final size",
                 .caption = "The number infected in all, with those at the start.",
                 .x = {"final size"},
                 .y = {"members"},
                 .layers = {by_scenario({.mark = Mark::histogram,
                                         .table = request_.id + ".sizes",
                                         .y = "count",
                                         .low = "low",
                                         .high = "high",
                                         .label = "final size"})}});
        }
        if (has_rows(".extinction")) {
            add("outbreak", "extinction",
                {.title = "Chance of extinction",
                 .caption = "The share of the members in which the infection has died out by each "
                            "time, with its 95% interval.",
                 .x = {"t"},
                 .y = {"chance of extinction"},
                 .layers = with_interval({.table = request_.id + ".extinction",
                                          .x = "t",
                                          .y = "chance",
                                          .label = "extinct"})});
        }
    }

    /// A curve over a grid on which one name varies, and heat maps where two do.
    void add_grid(const std::string& measure) {
        const SweepMembers& members = request_.members;
        std::vector<Axis> axes;
        for (std::size_t f = 0; f < members.axes.size(); ++f) {
            if (members.axes[f].size() > 1) {
                axes.push_back({members.names[f].text, members.axes[f].log});
            }
        }
        if (members.replicates > 1) {
            add_means(measure, axes);
        } else if (!request_.keep_members) {
            return;
        } else if (axes.size() == 1) {
            add_curve(measure, axes[0]);
        } else if (axes.size() == 2) {
            add_heat_maps(measure, axes[0], axes[1], {.table = request_.id, .y = measure});
        }
    }

private:
    void add(const char* kind, const std::string& subject, Figure figure) {
        figure.name = fmt::format("{}.{}.{}", request_.id, kind, subject);
        figure.step = request_.id;
        results_.figures.push_back(std::move(figure));
    }

    [[nodiscard]] Layer by_scenario(Layer layer) const {
        if (has_scenarios_) {
            layer.split = "scenario";
            layer.label.clear();
        }
        return layer;
    }

    [[nodiscard]] bool has_rows(const char* suffix) const {
        const Table* table = results_.find(request_.id + suffix);
        return table != nullptr && table->rows() > 0;
    }

    /// The line, over a band from the columns `lower` to `upper`.
    [[nodiscard]] std::vector<Layer> with_interval(const Layer& line) const {
        Layer band = line;
        band.mark = Mark::band;
        band.y.clear();
        band.low = "lower";
        band.high = "upper";
        return {by_scenario(band), by_scenario(line)};
    }

    void add_paths(const std::string& name, Figure& fan) const {
        const auto add_lines = [&](const char* suffix, const char* split, const char* label,
                                   Look look) {
            if (has_rows(suffix)) {
                fan.layers.push_back({.table = request_.id + suffix,
                                      .x = "t",
                                      .y = "value",
                                      .split = split,
                                      .where = {{"state", name}},
                                      .label = label,
                                      .look = look});
            }
        };
        add_lines(".paths", "member", "sample paths", Look::faint);
        add_lines(".deterministic", "", "deterministic", Look::dashed);
    }

    void add_means(const std::string& measure, const std::vector<Axis>& axes) {
        const Table* means = results_.find(request_.id + ".means");
        if (means == nullptr || axes.empty() || axes.size() > 2) {
            return;
        }
        const Layer line{.table = means->name,
                         .x = axes[0].label,
                         .y = "mean",
                         .where = {{"measure", measure}},
                         .label = measure};
        if (axes.size() == 2) {
            add_heat_maps(measure, axes[0], axes[1], line);
            return;
        }
        Figure figure{.title = fmt::format("Mean of {} against {}", measure, axes[0].label),
                      .caption = "The band is a 95% interval for the mean of the replicates.",
                      .x = axes[0],
                      .y = {measure},
                      .layers = with_interval(line)};
        if (!is_grid_in_order()) {
            figure.caption.clear();
            figure.layers.erase(figure.layers.begin());
            figure.layers[0].mark = Mark::points;
        }
        add("grid", measure, std::move(figure));
    }

    [[nodiscard]] bool is_grid_in_order() const {
        return std::ranges::all_of(request_.members.axes, [](const GridAxis& axis) {
            return std::ranges::is_sorted(axis.listed);
        });
    }

    void add_data(const std::string& name, const FittedData& data, Figure& fan) const {
        fan.layers.push_back({.mark = Mark::points,
                              .table = request_.id + ".data",
                              .x = "t",
                              .y = "observed",
                              .where = {{"state", name}},
                              .label = "data",
                              .look = Look::observed});
        fan.x.rules = {data.last_time};
        fan.caption += fmt::format(" The points are the data that were fitted{}. The bands are of "
                                   "the model's values, about which single observations scatter.",
                                   data.are_scaled ? ", scaled to the time between rows" : "");
    }

    void add_curve(const std::string& measure, const Axis& x) {
        add("grid", measure,
            {.title = fmt::format("{} against {}", measure, x.label),
             .x = x,
             .y = {measure},
             .layers = {by_scenario({.mark = is_grid_in_order() ? Mark::line : Mark::points,
                                     .table = request_.id,
                                     .x = x.label,
                                     .y = measure})}});
    }

    /// `values` gives the table, its rows, and as its `y` the column to colour by.
    void add_heat_maps(const std::string& measure, const Axis& x, const Axis& y,
                       const Layer& values) {
        for (std::size_t s = 0; s < std::min(request_.scenario_count(), most_sweep_figures); ++s) {
            Figure figure{.title = fmt::format("{} over {} and {}", measure, x.label, y.label),
                          .x = x,
                          .y = y,
                          .layers = {{.mark = Mark::heat_map,
                                      .table = values.table,
                                      .x = x.label,
                                      .y = y.label,
                                      .z = values.y,
                                      .where = values.where,
                                      .label = measure}}};
            if (has_scenarios_) {
                const std::string& scenario = request_.scenarios[s].name.text;
                figure.title += fmt::format(", under '{}'", scenario);
                figure.layers[0].where.push_back({"scenario", scenario});
            }
            add("grid", has_scenarios_ ? fmt::format("{}.{}", measure, s + 1) : measure,
                std::move(figure));
        }
    }

    const SweepRequest& request_;
    Results& results_;
    bool has_scenarios_;
};

/// Whether the table has a number in that column for the measure, in any scenario.
bool has_number(const Table* table, const std::string& measure, const char* column) {
    for (std::size_t row = 0; table != nullptr && row < table->rows(); ++row) {
        if (table->at("measure").text(row) == measure &&
            !std::isnan(table->at(column).number(row))) {
            return true;
        }
    }
    return false;
}

} // namespace

void add_sweep_figures(const SweepRequest& request, const PreparedSweep& prepared,
                       const FittedDataOfBands& data, Results& results) {
    SweepFigures figures(request, results);
    for (std::size_t b = 0; b < std::min(prepared.bands.size(), most_sweep_figures); ++b) {
        const auto fitted = data.find(prepared.bands[b].name);
        figures.add_fan(prepared.bands[b].name, fitted != data.end() ? &fitted->second : nullptr);
    }
    figures.add_outbreak();
    for (std::size_t m = 0; m < std::min(prepared.sweep.measures.size(), most_sweep_figures); ++m) {
        const std::string& measure = prepared.sweep.measures[m].name;
        const auto has = [&](const char* table, const char* column) {
            return has_number(results.find(request.id + table), measure, column);
        };
        if (has(".differences", "q50")) {
            figures.add_differences(measure);
        }
        // Only a measure that varies has a histogram.
        if (!has(".histogram", "count")) {
            continue;
        }
        figures.add_grid(measure);
        if (has(".sensitivity", "total")) {
            figures.add_sobol_bars(measure);
        }
        if (has(".prcc", "prcc")) {
            figures.add_prcc_bars(measure);
        }
        figures.add_histogram(measure);
    }
}

} // namespace episolve
