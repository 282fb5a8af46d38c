// Curves and tables taken from trajectories.
#include "base/interrupt.hpp"
#include "report/content/sections.hpp"
#include "report/plot/thin.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <set>

namespace episolve::report {
namespace {

/// The curve's value at one of its own times, or missing.
double value_at_time(const std::vector<Point>& curve, double t) {
    const double slack = 1e-12 * std::abs(t);
    const auto found = std::partition_point(curve.begin(), curve.end(), [&](const Point& point) {
        return curve.front().x <= curve.back().x ? point.x < t - slack : point.x > t + slack;
    });
    return found != curve.end() && std::abs(found->x - t) <= slack ? found->y : missing;
}

/// Null for a name that the table lacks. Names mostly come in the table's own order, so each
/// search goes on from the last, and thousands of them take one pass.
std::vector<const Column*> columns_called(const Table& table, std::span<const std::string> names) {
    const std::size_t count = table.columns.size();
    std::vector<const Column*> found;
    std::size_t next = 0;
    for (const std::string& name : names) {
        std::size_t tried = 0;
        while (tried < count && table.columns[(next + tried) % count].name() != name) {
            ++tried;
        }
        next += tried;
        found.push_back(tried < count ? &table.columns[next % count] : nullptr);
    }
    return found;
}

/// A quantity that lacks some of its columns, as in an exact reference, gets none.
void find_dimensions(std::vector<Quantity>& quantities, const ModelDescription& model) {
    std::map<std::string_view, const NamedList*> shapes;
    for (const NamedList& shape : model.shapes) {
        shapes.emplace(shape.name, &shape);
    }
    for (Quantity& quantity : quantities) {
        const auto shape = shapes.find(quantity.name);
        if (shape == shapes.end()) {
            continue;
        }
        double size = 1;
        for (const std::string& name : shape->second->items) {
            const auto dimension = std::ranges::find(model.dimensions, name, &NamedList::name);
            if (dimension != model.dimensions.end()) {
                quantity.dimensions.push_back(&*dimension);
                size *= static_cast<double>(dimension->items.size());
            }
        }
        if (size != static_cast<double>(quantity.columns.size())) {
            quantity.dimensions.clear();
        }
    }
}

} // namespace

std::vector<Quantity> quantities_of(const Overview& overview, const Table& trajectory) {
    const ModelDescription* model = overview.model(trajectory.origin.model);
    const bool grouped = model != nullptr && !(model->groups.empty() && model->dimensions.empty());
    std::set<std::string_view> states;
    if (model != nullptr) {
        for (const NamedText& state : model->initial) {
            states.insert(state.name);
        }
    }
    std::vector<Quantity> quantities;
    for (const std::string& column : value_columns(trajectory)) {
        const std::string name = grouped ? column.substr(0, column.find('[')) : column;
        if (quantities.empty() || quantities.back().name != name) {
            quantities.push_back({name, {}, states.empty() || states.contains(name)});
        }
        quantities.back().columns.push_back(column);
    }
    if (grouped) {
        find_dimensions(quantities, *model);
    }
    return quantities;
}

std::vector<std::string> Quantity::slice(std::size_t dimension, std::size_t label) const {
    std::size_t stride = 1;
    for (const NamedList* later : std::span(dimensions).subspan(dimension + 1)) {
        stride *= later->items.size();
    }
    std::vector<std::string> names;
    for (std::size_t i = 0; i < columns.size(); ++i) {
        if (i / stride % dimensions[dimension]->items.size() == label) {
            names.push_back(columns[i]);
        }
    }
    return names;
}

std::vector<Point> total_curve(const Table* table, std::span<const std::string> columns) {
    if (table == nullptr) {
        return {};
    }
    std::vector<Point> curve;
    curve.reserve(table->rows());
    for (const double t : table->at("t").numbers()) {
        curve.push_back({t, 0});
    }
    for (const Column* column : columns_called(*table, columns)) {
        throw_if_interrupted();
        if (column == nullptr) {
            return {};
        }
        for (std::size_t row = 0; row < curve.size(); ++row) {
            curve[row].y += column->number(row);
        }
    }
    return curve;
}

std::vector<Point> worst_curve(const Table& table, std::span<const std::string> columns,
                               std::span<const std::size_t> rows) {
    std::vector<Point> curve;
    curve.reserve(rows.size());
    const Column& times = table.at("t");
    for (const std::size_t row : rows) {
        curve.push_back({times.number(row), missing});
    }
    for (const Column* column : columns_called(table, columns)) {
        throw_if_interrupted();
        for (std::size_t i = 0; column != nullptr && i < rows.size(); ++i) {
            if (const double value = column->number(rows[i]); std::isfinite(value)) {
                curve[i].y = std::fmax(curve[i].y, value);
            }
        }
    }
    return curve;
}

std::vector<std::string> value_columns(const Table& table) {
    std::vector<std::string> names;
    for (const Column& column : table.columns) {
        if (!column.is_text() && column.name() != "t") {
            names.push_back(column.name());
        }
    }
    return names;
}

std::vector<std::size_t> all_rows(const Table& table) {
    std::vector<std::size_t> rows(table.rows());
    std::iota(rows.begin(), rows.end(), 0);
    return rows;
}

void add_runs(Plot& plot, const Runs& runs, const std::function<Series(const Run&)>& series_of) {
    for (const std::size_t index : spread_indices(runs.size(), most_curves)) {
        Series series = series_of(*runs[index]);
        series.label = label_of(*runs[index], runs);
        series.family = runs[index]->origin.step;
        plot.add(std::move(series));
    }
    if (runs.size() > most_curves) {
        plot.add_to_caption(fmt::format("{} of the {} runs are shown.", most_curves, runs.size()));
    }
}

Grid side_by_side(const std::vector<std::pair<std::string, std::vector<Point>>>& curves,
                  TableKind kind, const Runs& runs, const GridStyle& style) {
    // A failed run's curve is short, so the longest gives the times.
    const auto longest = std::max_element(curves.begin(), curves.end(), [](auto& a, auto& b) {
        return a.second.size() < b.second.size();
    });
    if (longest == curves.end()) {
        return {};
    }
    Table times("", kind, {"t"});
    times.origin.day_zero = time_scale(runs).day_zero;
    for (const Point& point : longest->second) {
        times.add_row({point.x});
    }
    Table table = select_rows(times, rows_to_show(times, style.most_rows));
    for (const auto& [label, curve] : curves) {
        Column column(label);
        for (const double t : table.columns[0].numbers()) {
            column.push(value_at_time(curve, t));
        }
        table.add_column(std::move(column));
    }
    Grid grid = grid_of(table, style);
    grid.note = grid_of(times, style).note;
    return grid;
}

std::string label_of(const Run& run, const Runs& runs) {
    const bool one_step = runs.front()->origin.step == runs.back()->origin.step;
    const std::string varied = settings_label(run.origin.varied);
    return one_step && !varied.empty() && run.label.ends_with(varied) ? varied : run.label;
}

Scale time_scale(const Runs& runs) {
    return {.label = "t", .day_zero = runs.front()->origin.day_zero};
}

} // namespace episolve::report
