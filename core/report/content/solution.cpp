// The section of one `solve` step.
#include "report/characters.hpp"
#include "report/content/sections.hpp"
#include "report/numbers.hpp"
#include "report/plot/layers.hpp"
#include "report/plot/thin.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

namespace episolve::report {
namespace {

constexpr std::size_t most_groups = 20;

Series run_curve(const Run& run, std::span<const std::string> columns, std::string label = {}) {
    return {Mark::line, std::move(label), role_of(&run),
            total_curve(run.table(TableKind::trajectory), columns)};
}

/// Peaks are found for columns, so a total over groups has none.
Series peaks_of(const Run& run, std::span<const std::string> columns, std::string label) {
    constexpr std::size_t most_marks = 40;
    Series marks{Mark::marks, std::move(label), role_of(&run)};
    const Table* peaks = run.table(TableKind::peaks);
    for (std::size_t row = 0; peaks != nullptr && columns.size() == 1 && row < peaks->rows();
         ++row) {
        if (peaks->at("state").text(row) == columns[0] && peaks->at("kind").text(row) == "max") {
            marks.points.push_back({peaks->at("t").number(row), peaks->at("value").number(row)});
        }
    }
    thin(marks, most_marks);
    return marks;
}

void add_with_peaks(Plot& plot, const Run& run, std::span<const std::string> columns,
                    const std::string& label) {
    plot.add(run_curve(run, columns, label));
    plot.add(peaks_of(run, columns, label));
}

void explain_rings(Plot& plot) {
    if (std::any_of(plot.series.begin(), plot.series.end(),
                    [](const Series& series) { return series.mark == Mark::marks; })) {
        plot.add_to_caption("Rings mark the peaks.");
    }
}

double height_of(const Series& series) {
    double low = missing;
    double high = missing;
    for (const Point& point : series.points) {
        low = std::fmin(low, point.y);
        high = std::fmax(high, point.y);
    }
    return high - low;
}

class SolutionSection {
public:
    SolutionSection(const Context& context, const Runs& runs, bool seen)
        : context_(context), runs_(runs), first_(*runs.front()), seen_(seen),
          step_(first_.origin.step.empty() ? first_.name : first_.origin.step) {
        const auto solved = std::find_if(runs.begin(), runs.end(), [](const Run* run) {
            return run->table(TableKind::trajectory) != nullptr;
        });
        if (solved != runs.end()) {
            for (Quantity& quantity :
                 quantities_of(context.overview, *(*solved)->table(TableKind::trajectory))) {
                (quantity.is_state ? states_ : outputs_).push_back(std::move(quantity));
            }
        }
    }

    Section build() && {
        section_.title =
            (runs_.size() == 1 ? "Solution: " : "Solutions: ") + context_.overview.name_for(step_);
        add_notes();
        if (runs_.size() == 1) {
            add_lone_curves();
        } else {
            add_against_varied(runs_, std::span(states_).first(panels(states_)), section_);
            add_varied_curves();
        }
        add_phase_plane();
        add_intervals();
        add_polynomials(context_, runs_, section_);
        add_residuals();
        add_other_tables();
        return std::move(section_);
    }

private:
    [[nodiscard]] Plot in_time(const std::string& suffix, std::string title,
                               const std::string& y_label) const {
        return {.name = step_ + "." + suffix,
                .title = std::move(title),
                .x = time_scale(runs_),
                .y = {y_label},
                .minor = seen_};
    }

    void add_notes() {
        const Origin& origin = first_.origin;
        const auto fixed = [&](std::vector<NamedText> settings) {
            std::erase_if(settings, [&](const NamedText& setting) {
                // A method that settles an option for itself says so in a table of that name.
                const Table* own = context_.overview.table(first_.name + "." + setting.name);
                return (own != nullptr && own->find(setting.name) != nullptr) ||
                       std::any_of(
                           origin.varied.begin(), origin.varied.end(),
                           [&](const NamedText& each) { return each.name == setting.name; });
            });
            for (NamedText& setting : settings) {
                setting.text = value_for_readers(setting.text);
            }
            return settings_text(settings);
        };
        std::string note = origin.method.empty() ? "" : "Method " + origin.method;
        note += fixed(origin.options).empty() ? "" : " (" + fixed(origin.options) + ")";
        note += context_.overview.results().models.size() > 1 ? ", on " + origin.model : "";
        note += fixed(origin.changed).empty() ? "" : ", with " + fixed(origin.changed);
        note += runs_.size() > 1 ? fmt::format("; {} runs", runs_.size()) : "";
        if (!origin.method.empty()) {
            section_.notes.push_back(note + ".");
        }
        if (runs_.size() == 1 && !first_.ok()) {
            section_.notes.push_back(
                first_.message.starts_with(first_.status)
                    ? capitalised(first_.message)
                    : fmt::format("Status {}: {}", first_.status, first_.message));
        }
    }

    void add_lone_curves() {
        const bool grouped = std::ranges::any_of(
            states_, [](const Quantity& state) { return state.columns.size() > 1; });
        Plot all = in_time("trajectory", grouped ? "Totals over the groups" : "Trajectories", "");
        for (const std::size_t index : spread_indices(states_.size(), most_curves)) {
            add_with_peaks(all, first_, states_[index].columns, states_[index].name);
        }
        if (states_.size() > most_curves) {
            all.caption =
                fmt::format("{} of the {} states are shown.", most_curves, states_.size());
        }
        explain_rings(all);
        section_.add(std::move(all));
        if (section_.plots.empty()) {
            return;
        }
        // A state that hardly moves at the scale of the others gets a panel of its own.
        const double height = section_.plots[0].y.high - section_.plots[0].y.low;
        for (const Quantity& state : std::span(states_).first(panels(states_))) {
            const double own = height_of(run_curve(first_, state.columns));
            if (state.columns.size() > 1 || (own > 0 && own < height / 20)) {
                add_panel(state);
            }
        }
        for (const Quantity& output : std::span(outputs_).first(panels(outputs_))) {
            add_panel(output);
        }
    }

    static std::size_t panels(const std::vector<Quantity>& quantities) {
        return std::min(quantities.size(), most_panels);
    }

    /// A curve for each label of one dimension, summed over the others.
    void add_margins(const Quantity& quantity, std::size_t dimension) {
        const NamedList& labels = *quantity.dimensions[dimension];
        Plot plot = in_time(quantity.name + "." + labels.name, quantity.name + " by " + labels.name,
                            quantity.name);
        if (quantity.dimensions.size() > 1) {
            plot.caption = "Summed over the other dimensions.";
        }
        for (const std::size_t label : spread_indices(labels.items.size(), most_groups)) {
            add_with_peaks(plot, first_, quantity.slice(dimension, label), labels.items[label]);
        }
        if (labels.items.size() > most_groups) {
            plot.add_to_caption(
                fmt::format("{} of the {} groups are shown.", most_groups, labels.items.size()));
        }
        explain_rings(plot);
        section_.add(std::move(plot));
    }

    void add_panel(const Quantity& quantity) {
        if (!quantity.dimensions.empty()) {
            for (std::size_t dimension = 0; dimension < quantity.dimensions.size(); ++dimension) {
                add_margins(quantity, dimension);
            }
            return;
        }
        const std::size_t groups = quantity.columns.size();
        Plot plot =
            in_time(quantity.name, quantity.name + (groups > 1 ? " by group" : " against time"),
                    quantity.name);
        for (const std::size_t index : spread_indices(groups, most_groups)) {
            add_with_peaks(plot, first_, std::span(quantity.columns).subspan(index, 1),
                           quantity.columns[index]);
        }
        if (groups > most_groups) {
            plot.caption = fmt::format("{} of the {} groups are shown.", most_groups, groups);
        }
        explain_rings(plot);
        section_.add(std::move(plot));
    }

    void add_varied_curves() {
        for (const auto* quantities : {&states_, &outputs_}) {
            for (const Quantity& quantity : std::span(*quantities).first(panels(*quantities))) {
                const std::string name =
                    (quantity.columns.size() > 1 ? "total " : "") + quantity.name;
                Plot plot = in_time(quantity.name, name + " in each run", name);
                add_runs(plot, runs_,
                         [&](const Run& run) { return run_curve(run, quantity.columns); });
                std::vector<std::pair<std::string, std::vector<Point>>> curves;
                for (const std::size_t index : spread_indices(runs_.size(), most_curves)) {
                    const Run& run = *runs_[index];
                    plot.add(peaks_of(run, quantity.columns, label_of(run, runs_)));
                    curves.emplace_back(label_of(run, runs_),
                                        run_curve(run, quantity.columns).points);
                }
                explain_rings(plot);
                Grid grid = side_by_side(curves, TableKind::trajectory, runs_, context_.style);
                grid.name = step_ + ".values." + quantity.name;
                grid.title = plot.title;
                grid.minor = true;
                section_.grids.push_back(std::move(grid));
                section_.add(std::move(plot));
            }
        }
    }

    /// The first other state in the rate at which the first one is left, or else in its equation;
    /// failing both, the second.
    [[nodiscard]] const Quantity& partner_of_first() const {
        const ModelDescription* model = context_.overview.model(first_.origin.model);
        std::string_view rest;
        if (model != nullptr && !model->equations.empty()) {
            const auto leaving = std::ranges::find_if(model->flows, [&](const FlowText& flow) {
                return flow.from == states_[0].name && !flow.to.empty();
            });
            rest = leaving != model->flows.end() ? leaving->rate : model->equations[0].text;
        }
        for (rest = rest.substr(0, 2000); !rest.empty();) {
            const std::string_view word = leading_word(rest);
            const auto named =
                std::ranges::find(states_.begin() + 1, states_.end(), word, &Quantity::name);
            if (named != states_.end()) {
                return *named;
            }
            rest.remove_prefix(std::max<std::size_t>(word.size(), 1));
        }
        return states_[1];
    }

    void add_phase_plane() {
        if (states_.size() < 2) {
            return;
        }
        const Quantity& across = states_[0];
        const Quantity& up = partner_of_first();
        Plot plot{.name = step_ + ".phase",
                  .title = "Phase plane",
                  .x = {across.name},
                  .y = {up.name},
                  .minor = seen_ || context_.overview.has_leading_figure()};
        add_runs(plot, runs_, [&](const Run& run) {
            Series orbit = run_curve(run, up.columns);
            const std::vector<Point> xs = run_curve(run, across.columns).points;
            orbit.points.resize(std::min(orbit.points.size(), xs.size()));
            for (std::size_t i = 0; i < orbit.points.size(); ++i) {
                orbit.points[i].x = xs[i].y;
            }
            return orbit;
        });
        for (std::size_t i = 0, orbits = plot.series.size(); i < orbits; ++i) {
            Series& orbit = plot.series[i];
            orbit.label = runs_.size() == 1 ? up.name : orbit.label;
            plot.add({Mark::marks, orbit.label, orbit.role, {orbit.points.front()}});
        }
        plot.add_to_caption("A ring marks the start.");
        section_.add(std::move(plot));
    }

    void add_intervals() {
        Plot plot = in_time("intervals", "Interval lengths", "length");
        plot.caption = "Each interval's length, at its start. The last is cut to end the span.";
        plot.minor = false;
        add_runs(plot, runs_, [](const Run& run) {
            Series lengths{Mark::line_points};
            const Table* table = run.table(TableKind::intervals);
            for (std::size_t row = 0; table != nullptr && row < table->rows(); ++row) {
                const double from = table->at("from").number(row);
                if (lengths.points.empty() || lengths.points.back().x != from) {
                    lengths.points.push_back({from, table->at("to").number(row) - from});
                }
            }
            lengths.points.resize(lengths.points.size() > 1 ? lengths.points.size() : 0);
            return lengths;
        });
        if (runs_.size() == 1 && !plot.series.empty()) {
            plot.series[0].label.clear();
        }
        section_.add(std::move(plot));
    }

    void add_residuals() {
        Plot plot = in_time("residuals", "Residuals", "absolute residual");
        plot.y.log = true;
        plot.minor = seen_ || first_.table(TableKind::coefficients) == nullptr;
        const Table* lone = runs_.size() == 1 ? first_.table(TableKind::residuals) : nullptr;
        if (lone != nullptr) {
            for (const std::size_t index : spread_indices(states_.size(), most_curves)) {
                plot.add({Mark::line, states_[index].name, Role::normal,
                          worst_curve(*lone, states_[index].columns, all_rows(*lone))});
            }
        } else {
            plot.caption = "The largest over the states.";
            add_runs(plot, runs_, [](const Run& run) {
                const Table* table = run.table(TableKind::residuals);
                return table == nullptr
                           ? Series{}
                           : Series{.points = worst_curve(*table, value_columns(*table),
                                                          all_rows(*table))};
            });
        }
        section_.add(std::move(plot));
    }

    /// The tables that each run has under one name, as one with a column for the run.
    [[nodiscard]] Table
    gathered(const std::string& suffix,
             const std::vector<std::pair<const Run*, const Table*>>& parts) const {
        const Table& pattern = *parts[0].second;
        Table all = select_rows(pattern, {});
        all.name = step_ + suffix;
        all.origin.run = context_.overview.name_for(step_);
        Column run_column("run");
        for (const auto& [run, table] : parts) {
            for (std::size_t row = 0; row < table->rows() && has_same_columns(*table, pattern);
                 ++row) {
                run_column.push(label_of(*run, runs_));
                for (std::size_t i = 0; i < all.columns.size(); ++i) {
                    copy_cell(table->columns[i], row, all.columns[i]);
                }
            }
        }
        all.columns.insert(all.columns.begin(), std::move(run_column));
        return all;
    }

    static bool has_same_columns(const Table& a, const Table& b) {
        return std::equal(a.columns.begin(), a.columns.end(), b.columns.begin(), b.columns.end(),
                          [](const Column& x, const Column& y) {
                              return x.name() == y.name() && x.is_text() == y.is_text();
                          });
    }

    /// Peaks, events and a method's own tables, and a lone run's values and residuals.
    void add_other_tables() {
        std::vector<std::string> suffixes;
        std::map<std::string, std::vector<std::pair<const Run*, const Table*>>> parts;
        for (const Run* run : runs_) {
            for (const Table* table : run->all_tables) {
                const TableKind kind = checked_kind(*table);
                const bool in_time = kind == TableKind::trajectory || kind == TableKind::residuals;
                if (table->rows() == 0 || kind == TableKind::coefficients ||
                    (in_time && runs_.size() > 1)) {
                    continue;
                }
                const std::string suffix =
                    table->name.substr(std::min(run->name.size(), table->name.size()));
                if (parts[suffix].empty()) {
                    suffixes.push_back(suffix);
                }
                parts[suffix].emplace_back(run, table);
            }
        }
        for (const std::string& suffix : suffixes) {
            const Table& first = *parts[suffix][0].second;
            const Table joined = runs_.size() > 1 ? gathered(suffix, parts[suffix]) : Table();
            const Table& table = runs_.size() > 1 ? joined : first;
            Grid grid = grid_of(table, context_.style);
            if (!is_minor(checked_kind(first), grid) && grid.rows() < table.rows() &&
                context_.overview.results().presentation.tables.empty()) {
                // It cannot be printed whole, so an excerpt serves better than a page of it.
                GridStyle excerpt = context_.style;
                excerpt.most_rows = 12;
                grid = grid_of(table, excerpt);
            }
            grid.minor = is_minor(checked_kind(first), grid);
            section_.grids.push_back(std::move(grid));
        }
    }

    /// A method's own tables are what a paper on it prints, so they are never folded away.
    [[nodiscard]] bool is_minor(TableKind kind, const Grid& grid) const {
        switch (kind) {
        case TableKind::trajectory: return seen_ || !grid.note.empty() || grid.rows() > 25;
        case TableKind::residuals: return true;
        case TableKind::peaks:
        case TableKind::events: return seen_ || grid.rows() > 16;
        default: return false;
        }
    }

    const Context& context_;
    const Runs& runs_;
    const Run& first_;
    bool seen_;
    std::string step_;
    std::vector<Quantity> states_, outputs_;
    Section section_;
};

} // namespace

Section solution_section(const Context& context, const Runs& runs, bool seen) {
    return SolutionSection(context, runs, seen).build();
}

} // namespace episolve::report
