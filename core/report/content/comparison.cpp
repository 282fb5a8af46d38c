// The section of one `compare` step.
#include "base/text.hpp"
#include "report/content/sections.hpp"
#include "report/labels.hpp"
#include "report/plot/thin.hpp"
#include "report/selection.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

namespace episolve::report {
namespace {

/// The value of a setting, or missing if there is none or it is a word.
double setting_number(const std::vector<NamedText>& settings, const std::string& name) {
    const auto found = std::find_if(settings.begin(), settings.end(),
                                    [&](const NamedText& each) { return each.name == name; });
    return found == settings.end() ? missing : number_in(found->text);
}

/// Gathers points into series by label, in the order met.
struct Gathering {
    std::vector<Series> series;
    std::map<std::string, std::size_t> index_of;

    void add(const std::string& label, Point point) {
        const auto [entry, is_new] = index_of.try_emplace(label, series.size());
        if (is_new) {
            series.push_back({Mark::line_points, label});
        }
        series[entry->second].points.push_back(point);
    }
};

void add_gathered_series(Plot& plot, std::vector<Series> all) {
    for (const std::size_t index : spread_indices(all.size(), most_curves)) {
        plot.add(std::move(all[index]));
    }
    if (all.size() > most_curves) {
        plot.add_to_caption(fmt::format("{} of the {} series are shown.", most_curves, all.size()));
    }
}

class ComparisonSection {
public:
    ComparisonSection(const Context& context, const Comparison& comparison)
        : context_(context), comparison_(comparison), id_(comparison.table->name),
          reference_(of_kind(comparison.table->origin.reference, TableKind::trajectory)),
          errors_(of_kind(id_ + ".errors", TableKind::errors)) {
        for (const Score& score : comparison.scores) {
            runs_.push_back(score.run);
        }
        for (std::size_t row = 0; errors_ != nullptr && row < errors_->rows(); ++row) {
            error_rows_[errors_->at("run").text(row)].push_back(row);
        }
        find_quantities();
    }

    Section build() && {
        section_.title = "Comparison: " + context_.overview.name_for(id_);
        const Table& table = *comparison_.table;
        if (!table.title.empty()) {
            section_.notes.push_back(table.title);
        }
        if (!table.origin.reference.empty()) {
            const bool is_run = reference_ == nullptr || !reference_->origin.run.empty();
            section_.notes.push_back(fmt::format(
                "Errors are measured against the {} {}.", is_run ? "run" : "reference solution in",
                label_text(context_.overview.name_for(table.origin.reference))));
        }
        add_scores();
        if (runs_.empty()) {
            return std::move(section_);
        }
        for (const Quantity& quantity : quantities_) {
            add_over_reference(quantity);
        }
        add_against_options();
        add_against_cost();
        for (const TableKind kind : {TableKind::errors, TableKind::residuals}) {
            add_in_time(kind, nullptr);
            for (const Quantity& quantity : quantities_) {
                add_in_time(kind, &quantity);
            }
        }
        return std::move(section_);
    }

private:
    using Curves = std::vector<std::pair<std::string, std::vector<Point>>>;

    [[nodiscard]] const Table* of_kind(const std::string& name, TableKind kind) const {
        const Table* table = context_.overview.table(name);
        return table != nullptr && checked_kind(*table) == kind ? table : nullptr;
    }

    void find_quantities() {
        std::set<std::string_view> compared;
        for (std::size_t row = 0; row < comparison_.table->rows(); ++row) {
            compared.insert(comparison_.table->at("state").text(row));
        }
        const Table* trajectory = reference_;
        for (const Run* run : runs_) {
            trajectory = trajectory != nullptr ? trajectory : run->table(TableKind::trajectory);
        }
        if (trajectory != nullptr) {
            quantities_ = quantities_of(context_.overview, *trajectory);
        }
        std::erase_if(quantities_, [&](const Quantity& quantity) {
            return !compared.contains(quantity.columns[0]);
        });
        quantities_.resize(std::min(quantities_.size(), most_panels));
    }

    void add_scores() {
        constexpr std::size_t most_rows = 24;
        GridStyle style = context_.style;
        style.most_rows = std::max<std::size_t>(style.most_rows, 400);
        const bool is_long = comparison_.table->rows() > most_rows;
        if (is_long) {
            Grid& worst = section_.grids.emplace_back(grid_of(worst_states(comparison_), style));
            worst.name = id_ + ".worst";
            worst.title = "Errors in each run's worst state";
        }
        Grid& all = section_.grids.emplace_back(grid_of(*comparison_.table, style));
        all.title = "Errors of each run and state";
        all.minor = is_long;
        if (const Table* orders = of_kind(id_ + ".convergence", TableKind::convergence)) {
            section_.grids.push_back(grid_of(*orders, style));
            section_.grids.back().minor = orders->rows() > 2 * most_rows;
        }
    }

    /// Time down and runs across. A table that is short and whole is the kind that papers print.
    void add_side_by_side(Curves curves, TableKind kind, const std::string& name,
                          const std::string& title,
                          const std::function<std::vector<Point>(const Run&)>& curve_of) {
        for (const std::size_t index : spread_indices(runs_.size(), most_curves)) {
            curves.emplace_back(label_of(*runs_[index], runs_), curve_of(*runs_[index]));
        }
        Grid grid = side_by_side(curves, kind, runs_, context_.style);
        grid.name = name;
        grid.title = title;
        grid.minor = !grid.note.empty() || grid.rows() > 25 || runs_.size() > 8;
        if (runs_.size() > most_curves) {
            grid.note += fmt::format("{}Showing {} of {} runs.", grid.note.empty() ? "" : " ",
                                     most_curves, runs_.size());
        }
        section_.grids.push_back(std::move(grid));
    }

    void add_over_reference(const Quantity& quantity) {
        const std::string name = (quantity.columns.size() > 1 ? "total " : "") + quantity.name;
        Plot plot{.name = id_ + "." + quantity.name,
                  .title = name + (reference_ != nullptr ? ": the runs over the reference"
                                                         : " in each run"),
                  .x = time_scale(runs_),
                  .y = {name}};
        Curves curves;
        if (reference_ != nullptr) {
            const Run* run = context_.overview.run(reference_->origin.run);
            const std::string label = run == nullptr ? "reference" : run->label + " (reference)";
            curves.emplace_back(label, total_curve(reference_, quantity.columns));
            plot.add({Mark::line, label, Role::reference, curves[0].second});
        }
        const auto curve_of = [&](const Run& run) {
            return total_curve(run.table(TableKind::trajectory), quantity.columns);
        };
        add_runs(plot, runs_, [&](const Run& run) {
            const bool trusted = reference_ == nullptr && run.ok();
            return Series{.role = trusted ? Role::normal : Role::doubtful, .points = curve_of(run)};
        });
        section_.add(std::move(plot));
        add_side_by_side(std::move(curves), TableKind::trajectory, id_ + ".values." + quantity.name,
                         "Values of " + name, curve_of);
    }

    /// Errors or residuals of one quantity, or the largest of all.
    void add_in_time(TableKind kind, const Quantity* quantity) {
        const bool errors = kind == TableKind::errors;
        const auto curve_of = [&](const Run& run) -> std::vector<Point> {
            const Table* table = errors ? errors_ : run.table(kind);
            if (table == nullptr) {
                return {};
            }
            return worst_curve(*table,
                               quantity != nullptr ? quantity->columns : value_columns(*table),
                               errors ? error_rows_[run.name] : all_rows(*table));
        };
        const std::string what = errors ? "Error" : "Residual";
        Plot plot{.name = fmt::format("{}.{}", id_, name_of(kind)),
                  .title = what + " against time",
                  .caption = "The largest over the states. Zeros are left out.",
                  .x = time_scale(runs_),
                  .y = {"absolute " + lower_case(what), true}};
        if (quantity != nullptr) {
            plot.name += "." + quantity->name;
            plot.title = what + " of " + quantity->name;
            plot.caption = quantity->columns.size() > 1 ? "The largest over the groups." : "";
            plot.minor = true;
        }
        add_runs(plot, runs_, [&](const Run& run) {
            return Series{.role = run.status == "failed" ? Role::doubtful : Role::normal,
                          .points = curve_of(run)};
        });
        if (quantity != nullptr && !plot.series.empty()) {
            add_side_by_side({}, kind, plot.name, plot.title, curve_of);
        }
        section_.add(std::move(plot));
    }

    /// A failed run's error covers only part of the span.
    static double error_of(const Score& score) {
        return score.run->status == "failed" ? missing : score.error;
    }

    void add_against_options() {
        std::set<std::string> options;
        for (const Run* run : runs_) {
            for (const NamedText& varied : run->origin.varied) {
                if (!std::isnan(setting_number(run->origin.options, varied.name))) {
                    options.insert(varied.name);
                }
            }
        }
        for (const std::string& option : options) {
            Gathering all;
            double least = missing;
            double greatest = missing;
            bool whole = true;
            for (const Score& score : comparison_.scores) {
                const Origin& origin = score.run->origin;
                std::vector<NamedText> others = origin.varied;
                const double value = setting_number(origin.options, option);
                if (std::erase_if(others, [&](auto& each) { return each.name == option; }) == 0 ||
                    std::isnan(value)) {
                    continue;
                }
                all.add(context_.overview.name_for(origin.step) +
                            (others.empty() ? "" : ", " + settings_label(others)),
                        {value, error_of(score)});
                least = std::fmin(least, value);
                greatest = std::fmax(greatest, value);
                whole = whole && value == std::trunc(value);
            }
            for (Series& series : all.series) {
                std::stable_sort(series.points.begin(), series.points.end(),
                                 [](const Point& a, const Point& b) { return a.x < b.x; });
            }
            const bool log = least > 0 && greatest / least >= (whole && option != "step" ? 100 : 4);
            Plot plot{.name = id_ + ".by-" + option,
                      .title = "Error against " + name_label(option),
                      .x = {name_label(option), log},
                      .y = {"largest absolute error", true}};
            add_gathered_series(plot, std::move(all.series));
            section_.add(std::move(plot));
        }
    }

    void add_against_cost() {
        if (runs_.size() < 2) {
            return;
        }
        Gathering all;
        for (const Score& score : comparison_.scores) {
            const std::string& step = score.run->origin.step;
            all.add(step.empty() ? score.run->label : context_.overview.name_for(step),
                    {score.run->seconds, error_of(score)});
        }
        for (Series& series : all.series) {
            series.mark = Mark::points;
        }
        Plot plot{.name = id_ + ".cost",
                  .title = "Error against cost",
                  .caption = "Lower and further left is better. Short times are rough.",
                  .x = {"seconds", true},
                  .y = {"largest absolute error", true}};
        add_gathered_series(plot, std::move(all.series));
        section_.add(std::move(plot));
    }

    const Context& context_;
    const Comparison& comparison_;
    std::string id_;
    const Table* reference_;
    const Table* errors_;
    Runs runs_;
    std::map<std::string_view, std::vector<std::size_t>> error_rows_;
    std::vector<Quantity> quantities_;
    Section section_;
};

} // namespace

Section comparison_section(const Context& context, const Comparison& comparison) {
    return ComparisonSection(context, comparison).build();
}

} // namespace episolve::report
