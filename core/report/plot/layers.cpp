#include "report/plot/layers.hpp"

#include "report/numbers.hpp"
#include "report/plot/scale.hpp"
#include "report/plot/thin.hpp"
#include "report/selection.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

namespace episolve::report {
namespace {

/// A layer's rows for one series. A column that is absent reads as missing.
struct Selection {
    std::string label;
    std::vector<std::size_t> rows;
    const Column *x, *y, *z, *low, *high;
    bool is_numbered;

    static double at(const Column* column, std::size_t row) {
        return column != nullptr ? column->number(row) : missing;
    }

    [[nodiscard]] std::vector<Point> points(const Column* heights) const {
        std::vector<Point> all;
        all.reserve(rows.size());
        for (const std::size_t row : rows) {
            const auto number = static_cast<double>(all.size() + 1);
            all.push_back({is_numbered ? number : at(x, row), at(heights, row)});
        }
        return all;
    }
};

std::vector<Selection> selections_of(const Layer& layer, ColumnFinder& table, Plot& plot) {
    constexpr std::size_t most_series = 24;
    Selection whole{layer.label.empty() ? layer.y : layer.label,
                    {},
                    table.find(layer.x),
                    table.find(layer.y),
                    table.find(layer.z),
                    table.find(layer.low),
                    table.find(layer.high),
                    layer.x.empty()};
    std::vector<std::size_t> rows = table.rows_where(layer.where);
    const Column* split = table.find(layer.split);
    if (split == nullptr) {
        whole.rows = std::move(rows);
        return {std::move(whole)};
    }
    std::vector<Selection> parts;
    std::map<std::string, std::size_t> part_of;
    bool cut = false;
    for (const std::size_t row : rows) {
        const std::string value = cell_label(*split, row);
        if (const auto found = part_of.find(value); found != part_of.end()) {
            parts[found->second].rows.push_back(row);
        } else if (parts.size() < most_series) {
            part_of.emplace(value, parts.size());
            Selection& part = parts.emplace_back(whole);
            part.rows = {row};
            // Faint curves under one label are a bundle, in one colour.
            if (layer.look != Look::faint || layer.label.empty() || whole.is_numbered) {
                part.label = (layer.label.empty() ? "" : layer.label + ", ") + value;
            }
        } else {
            cut = true;
        }
    }
    if (cut) {
        plot.add_to_caption(
            fmt::format("Only the first {} values of {} are shown.", most_series, layer.split));
    }
    return parts;
}

/// Each a whole category wide, until `share_categories`.
std::vector<Box> bars_of(const Selection& part, Plot& plot) {
    constexpr std::size_t most_categories = 40;
    std::vector<std::string>& categories = plot.x.categories;
    std::vector<Box> bars;
    for (const std::size_t row : part.rows) {
        const double height = Selection::at(part.y, row);
        if (part.x == nullptr || !plot.y.admits(height)) {
            continue;
        }
        const std::string name = cell_text(*part.x, row);
        const auto found = std::find(categories.begin(), categories.end(), name);
        const auto place = static_cast<double>(found - categories.begin());
        if (place == most_categories || bars.size() == most_categories) {
            plot.add_to_caption(fmt::format("Only the first {} bars are shown.", most_categories));
            break;
        }
        if (found == categories.end()) {
            categories.push_back(name);
        }
        bars.push_back({place, place, 0, height, height, Selection::at(part.low, row),
                        Selection::at(part.high, row), name});
    }
    return bars;
}

void share_categories(Plot& plot) {
    const auto is_bars = [](const Series& series) { return series.mark == Mark::bars; };
    const double width =
        0.76 / static_cast<double>(std::max<std::ptrdiff_t>(
                   1, std::count_if(plot.series.begin(), plot.series.end(), is_bars)));
    double offset = -0.38;
    for (Series& series : plot.series) {
        if (is_bars(series)) {
            for (Box& bar : series.boxes) {
                bar.left += offset;
                bar.right = bar.left + width;
            }
            offset += width;
        }
    }
}

Box bin_of(double left, double right, double count) {
    return {.left = left,
            .right = right,
            .top = count,
            .value = count,
            .name = rounded(left, 6) + " to " + rounded(right, 6)};
}

std::vector<Box> bins_of(const Selection& part, const Scale& scale) {
    std::vector<Box> bins;
    std::vector<double> values;
    for (const std::size_t row : part.rows) {
        const double left = Selection::at(part.low, row);
        const double right = Selection::at(part.high, row);
        const double count = Selection::at(part.y, row);
        if (scale.admits(left) && scale.admits(right) && std::isfinite(count)) {
            bins.push_back(bin_of(left, right, count));
        } else if (const double value = Selection::at(part.x, row); scale.admits(value)) {
            values.push_back(scale.log ? std::log10(value) : std::clamp(value, -1e300, 1e300));
        }
    }
    if (values.empty()) {
        return bins;
    }
    const auto [least, greatest] = std::minmax_element(values.begin(), values.end());
    const double wanted = std::clamp(2 * std::sqrt(static_cast<double>(values.size())), 6.0, 60.0);
    const double width =
        round_step(std::max({(*greatest - *least) / wanted, 1e-9 * std::abs(*greatest), 1e-300}));
    const double first = std::floor(*least / width);
    std::vector<double> counts(static_cast<std::size_t>(std::floor(*greatest / width) - first) + 1);
    for (const double value : values) {
        ++counts[static_cast<std::size_t>(std::floor(value / width) - first)];
    }
    const auto edge = [&](std::size_t k) {
        const double position = (first + static_cast<double>(k)) * width;
        return scale.log ? std::pow(10, position) : position;
    };
    for (std::size_t k = 0; k < counts.size(); ++k) {
        bins.push_back(bin_of(edge(k), edge(k + 1), counts[k]));
    }
    return bins;
}

/// One side of a heat map: a grid's distinct values, of which a long grid keeps an even sample.
struct GridSide {
    std::vector<double> values;
    bool sampled = false;

    GridSide(const Selection& part, const Column* column, const Scale& scale) : log_(scale.log) {
        constexpr std::size_t most_cells = 48;
        std::set<double> distinct;
        for (const std::size_t row : part.rows) {
            if (const double value = Selection::at(column, row); scale.admits(value)) {
                distinct.insert(value);
            }
        }
        const std::vector<double> all(distinct.begin(), distinct.end());
        sampled = all.size() > most_cells;
        for (const std::size_t index : spread_indices(all.size(), most_cells)) {
            values.push_back(all[index]);
        }
    }

    /// The size of `values` if it is not among them.
    [[nodiscard]] std::size_t index_of(double value) const {
        const auto found = std::lower_bound(values.begin(), values.end(), value);
        return found != values.end() && *found == value
                   ? static_cast<std::size_t>(found - values.begin())
                   : values.size();
    }

    /// The edge below value k, halfway to its neighbour.
    [[nodiscard]] double edge(std::size_t k) const {
        if (values.size() == 1) {
            const double half = values[0] == 0 ? 0.5 : std::abs(values[0]) / 10;
            return values[0] + (k == 0 ? -half : half);
        }
        const std::size_t right = std::clamp<std::size_t>(k, 1, values.size() - 1);
        const double share = 0.5 + static_cast<double>(k) - static_cast<double>(right);
        const double a = values[right - 1];
        const double b = values[right];
        return log_ ? a * std::pow(b / a, share) : std::lerp(a, b, share);
    }

private:
    bool log_;
};

std::vector<Box> cells_of(const Selection& part, Plot& plot) {
    const GridSide across(part, part.x, plot.x);
    const GridSide up(part, part.y, plot.y);
    std::set<std::pair<std::size_t, std::size_t>> filled;
    std::vector<Box> cells;
    for (const std::size_t row : part.rows) {
        const std::size_t i = across.index_of(Selection::at(part.x, row));
        const std::size_t j = up.index_of(Selection::at(part.y, row));
        const double value = Selection::at(part.z, row);
        if (i < across.values.size() && j < up.values.size() && std::isfinite(value) &&
            filled.emplace(i, j).second) {
            cells.push_back(
                {.left = across.edge(i),
                 .right = across.edge(i + 1),
                 .bottom = up.edge(j),
                 .top = up.edge(j + 1),
                 .value = value,
                 .name = rounded(across.values[i], 5) + ", " + rounded(up.values[j], 5)});
        }
    }
    if (across.sampled || up.sampled) {
        plot.add_to_caption(fmt::format("The grid is sampled at {} by {} of its points.",
                                        across.values.size(), up.values.size()));
    }
    return cells;
}

void add_layer(const Layer& layer, ColumnFinder table, Role role, Plot& plot) {
    for (const Selection& part : selections_of(layer, table, plot)) {
        Series series{.mark = layer.mark, .label = part.label, .role = role, .look = layer.look};
        switch (layer.mark) {
        case Mark::band:
            series.points = part.points(part.low);
            series.upper = part.points(part.high);
            break;
        case Mark::bars: series.boxes = bars_of(part, plot); break;
        case Mark::histogram: series.boxes = bins_of(part, plot.x); break;
        case Mark::heat_map:
            series.boxes = cells_of(part, plot);
            plot.z.label = layer.label.empty() ? layer.z : layer.label;
            series.label = plot.z.label;
            break;
        default: series.points = part.points(part.y);
        }
        plot.add(std::move(series));
    }
}

} // namespace

Role role_of(const Run* run) { return run == nullptr || run->ok() ? Role::normal : Role::doubtful; }

Plot plot_of(const Figure& figure, const Overview& overview) {
    Plot plot{.name = figure.name,
              .title = figure.title.empty() ? figure.name : figure.title,
              .caption = figure.caption,
              .x = {.label = figure.x.label, .log = figure.x.log, .rules = figure.x.rules},
              .y = {.label = figure.y.label, .log = figure.y.log, .rules = figure.y.rules},
              .minor = figure.rank == Rank::minor};
    constexpr std::size_t most_layers = 40;
    if (figure.layers.size() > most_layers) {
        plot.add_to_caption(
            fmt::format("{} of the {} curves are shown.", most_layers, figure.layers.size()));
    }
    for (const std::size_t index : spread_indices(figure.layers.size(), most_layers)) {
        const Layer& layer = figure.layers[index];
        if (const Table* table = overview.table(layer.table)) {
            if (table->origin.day_zero && (figure.x.time || layer.x == "t")) {
                plot.x.day_zero = table->origin.day_zero;
            }
            if (table->origin.day_zero && figure.y.time) {
                plot.y.day_zero = table->origin.day_zero;
            }
            const bool is_solution = table->kind == TableKind::trajectory;
            add_layer(layer, {*table, overview},
                      is_solution ? role_of(overview.run(table->origin.run)) : Role::normal, plot);
        }
    }
    share_categories(plot);
    return plot;
}

} // namespace episolve::report
