// Figures of many runs against the one number in which they differ, such as the hbar-curve.
#include "report/content/sections.hpp"
#include "report/numbers.hpp"
#include "report/selection.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace episolve::report {
namespace {

/// Missing unless the run varies just one thing, and that is a number.
double varied_number(const Run& run) {
    return run.origin.varied.size() == 1 ? number_in(run.origin.varied[0].text) : missing;
}

/// Doubtful runs may have diverged, so only the others set the scale, unless there are none.
void add_over_runs(Plot& plot, const Runs& runs,
                   const std::function<double(const Run&)>& value_of) {
    Series all{Mark::line};
    Series trusted{Mark::points};
    for (const Run* run : runs) {
        const Point point{varied_number(*run), run->status == "failed" ? missing : value_of(*run)};
        all.points.push_back(point);
        if (run->ok()) {
            trusted.points.push_back(point);
        }
    }
    std::ranges::sort(all.points, {}, &Point::x);
    if (trusted.points.size() < all.points.size()) {
        all.role = trusted.points.size() > 1 && !plot.y.log ? Role::doubtful : Role::normal;
        plot.add_to_caption(trusted.points.empty() ? "No run is reliable."
                                                   : "Points mark the reliable runs.");
    }
    plot.add(std::move(all));
    plot.add(std::move(trusted));
}

} // namespace

void add_against_varied(const Runs& all_runs, std::span<const Quantity> quantities,
                        Section& section) {
    constexpr std::size_t fewest_runs = 8;
    Runs runs = all_runs;
    std::erase_if(runs, [](const Run* run) {
        return std::isnan(varied_number(*run)) || run->table(TableKind::trajectory) == nullptr;
    });
    if (runs.size() < fewest_runs) {
        return;
    }
    const Origin& origin = runs[0]->origin;
    const std::string& name = origin.varied[0].name;
    const std::string label = name_label(name);
    const auto [least, greatest] =
        std::ranges::minmax(runs, {}, [](const Run* run) { return varied_number(*run); });
    const Scale across{label, varied_number(*least) > 0 &&
                                  varied_number(*greatest) >= 100 * varied_number(*least)};
    const auto end_of = [](const Run* run) {
        return run->table(TableKind::trajectory)->at("t").numbers().back();
    };
    const double end = end_of(std::ranges::max(runs, {}, end_of));
    for (const Quantity& quantity : quantities) {
        const std::string what =
            fmt::format("{}{} at t = {}", quantity.columns.size() > 1 ? "total " : "",
                        quantity.name, rounded(end, 8));
        Plot plot{.name = fmt::format("{}.by-{}.{}", origin.step, name, quantity.name),
                  .title = fmt::format("{} against {}", what, label),
                  .x = across,
                  .y = {what}};
        add_over_runs(plot, runs, [&](const Run& run) {
            const std::vector<Point> curve =
                total_curve(run.table(TableKind::trajectory), quantity.columns);
            return curve.empty() || curve.back().x != end ? missing : curve.back().y;
        });
        section.add(std::move(plot));
    }
    if (std::ranges::count(origin.options, name, &NamedText::name) == 0) {
        return;
    }
    Plot plot{.name = fmt::format("{}.by-{}", origin.step, name),
              .title = "Residual against " + label,
              .caption = "The largest over the states and the output times.",
              .x = across,
              .y = {"largest absolute residual", true}};
    add_over_runs(plot, runs, [](const Run& run) {
        double largest = missing;
        if (const Table* table = run.table(TableKind::residuals)) {
            for (const Point& point :
                 worst_curve(*table, value_columns(*table), all_rows(*table))) {
                largest = std::fmax(largest, point.y);
            }
        }
        return largest;
    });
    section.add(std::move(plot));
}

} // namespace episolve::report
