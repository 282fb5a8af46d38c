#include "report/plot/plot.hpp"

#include "base/interrupt.hpp"
#include "report/plot/scale.hpp"
#include "report/plot/thin.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>

namespace episolve::report {
namespace {

/// Okabe and Ito's colours, which stay apart under the common kinds of colour blindness, without
/// their yellow, which is too faint for a line.
constexpr std::array<Colour, 7> palette{{{0, 114, 178},
                                         {213, 94, 0},
                                         {0, 158, 115},
                                         {204, 121, 167},
                                         {230, 159, 0},
                                         {86, 180, 233},
                                         {51, 51, 51}}};
constexpr Colour reference_grey{184, 188, 196};
constexpr Colour observed_black = palette.back();

bool takes_colour(const Series& series) {
    return series.role != Role::reference && series.look != Look::observed;
}

std::vector<double> dashes_for(std::size_t index) {
    static const std::array<std::vector<double>, palette.size()> patterns{
        {{}, {7, 4}, {2, 3}, {10, 3, 2, 3}, {14, 4}, {7, 3, 2, 3, 2, 3}, {4, 7}}};
    return patterns.at(index % patterns.size());
}

Colour paler(Colour colour, double share) {
    const auto mix = [&](int part) {
        return static_cast<int>(std::lround(std::lerp(part, 255, share)));
    };
    return {mix(colour.red), mix(colour.green), mix(colour.blue)};
}

/// Overrides the ramp where a few families, such as methods, account for the many series.
void colour_by_family(Plot& plot) {
    std::map<std::string, std::vector<LegendEntry*>> members;
    std::vector<std::string> families;
    for (LegendEntry& entry : plot.legend) {
        if (const Series& series = plot.series[entry.series]; takes_colour(series)) {
            if (members[series.family].empty()) {
                families.push_back(series.family);
            }
            members[series.family].push_back(&entry);
        }
    }
    if (families.size() < 2 || families.size() > palette.size()) {
        return;
    }
    for (std::size_t f = 0; f < families.size(); ++f) {
        const std::vector<LegendEntry*>& entries = members[families[f]];
        for (std::size_t k = 0; k < entries.size(); ++k) {
            const std::size_t from_last = entries.size() - 1 - k;
            entries[k]->colour = paler(palette.at(f), 0.6 * static_cast<double>(from_last) /
                                                          static_cast<double>(entries.size()));
            entries[k]->dashes = dashes_for(from_last);
        }
    }
}

void make_legend(Plot& plot) {
    std::size_t coloured = 0;
    for (std::size_t i = 0; i < plot.series.size(); ++i) {
        Series& series = plot.series[i];
        const auto found =
            std::find_if(plot.legend.begin(), plot.legend.end(),
                         [&](const LegendEntry& entry) { return entry.label == series.label; });
        series.entry = static_cast<std::size_t>(found - plot.legend.begin());
        if (found == plot.legend.end()) {
            plot.legend.push_back({series.label, i});
            coloured += takes_colour(series) ? 1 : 0;
        } else if (plot.series[found->series].mark == Mark::band && series.mark == Mark::line) {
            found->series = i;
        }
    }
    const bool ramp = coloured > palette.size();
    const bool has_dashed_look = std::ranges::count(plot.series, Look::dashed, &Series::look) > 0;
    std::size_t next = 0;
    std::size_t bands = 0;
    std::size_t lines = 0;
    std::size_t symbols = 0;
    for (LegendEntry& entry : plot.legend) {
        const Series& series = plot.series[entry.series];
        entry.symbol = has_symbols(series) && series.mark != Mark::marks ? symbols++ : next;
        if (!takes_colour(series)) {
            entry.colour = series.role == Role::reference ? reference_grey : observed_black;
            continue;
        }
        // The bands of a fan chart, and the line through them, are shades of one colour.
        const std::size_t index = next - bands;
        entry.colour = ramp ? ramp_colour(0.1 + 0.75 * static_cast<double>(next) /
                                                    static_cast<double>(coloured - 1))
                            : palette.at(index);
        // Colour alone would not tell lines apart in print, or to every reader.
        const bool is_plain_line = series.mark == Mark::line && series.look != Look::faint;
        entry.dashes = dashes_for(is_plain_line && !has_dashed_look ? lines++ : 0);
        bands += series.mark == Mark::band ? 1 : 0;
        ++next;
    }
    if (ramp) {
        colour_by_family(plot);
    }
}

bool in_frame(const Point& fractions) {
    constexpr double slack = 1e-9;
    return std::abs(fractions.x - 0.5) <= 0.5 + slack && std::abs(fractions.y - 0.5) <= 0.5 + slack;
}

Point fractions_of(const Plot& plot, const Point& point) {
    return {plot.x.fraction(point.x), plot.y.fraction(point.y)};
}

/// Moves `end` along its segment to the frame. False if the segment misses the frame.
bool pull_in(Point& end, const Point& other) {
    for (const auto axis : {&Point::x, &Point::y}) {
        const auto across = axis == &Point::x ? &Point::y : &Point::x;
        const double edge = std::clamp(end.*axis, 0.0, 1.0);
        if (edge != end.*axis) {
            if ((other.*axis - edge) * (end.*axis - edge) > 0) {
                return false;
            }
            const double share = (edge - other.*axis) / (end.*axis - other.*axis);
            end.*across = other.*across + share * (end.*across - other.*across);
            end.*axis = edge;
        }
    }
    return in_frame(end);
}

} // namespace

void Plot::add(Series added) {
    throw_if_interrupted();
    std::size_t kept = 0;
    const bool is_band = added.mark == Mark::band;
    for (std::size_t i = 0; i < added.points.size(); ++i) {
        const Point point = added.points[i];
        if (is_band) {
            if (x.admits(point.x) && std::isfinite(point.y) && y.admits(added.upper[i].y)) {
                added.upper[kept] = added.upper[i];
                added.points[kept++] = point;
            }
        } else if (x.admits(point.x) && y.admits(point.y)) {
            added.points[kept++] = point;
        } else if (!std::isfinite(point.y) && kept > 0 && !std::isnan(added.points[kept - 1].y)) {
            added.points[kept++] = Point{};
        }
    }
    added.points.resize(kept);
    added.upper.resize(is_band ? kept : 0);
    thin(added, most_points);
    if (!added.points.empty() || !added.boxes.empty()) {
        series.push_back(std::move(added));
    }
}

void Plot::add_to_caption(const std::string& sentence) {
    caption += (caption.empty() ? "" : " ") + sentence;
}

bool Plot::finish() {
    if (series.empty()) {
        return false;
    }
    for (Series& each : series) {
        if (each.mark == Mark::line && each.points.size() == 1) {
            each.mark = Mark::points;
        }
    }
    make_legend(*this);
    if (!fit_scales(*this)) {
        add_to_caption("Curves that stray far are cut off at the frame.");
    }
    return true;
}

bool Plot::needs_legend() const {
    return z.ticks.empty() &&
           (legend.size() > 1 || (!legend[0].label.empty() && legend[0].label != x.label &&
                                  !y.label.ends_with(legend[0].label)));
}

double Plot::box_opacity() const {
    return std::ranges::count(series, Mark::histogram, &Series::mark) > 1 ? 0.55 : 1;
}

Colour ramp_colour(double fraction) {
    // Five points of the viridis map of van der Walt and Smith.
    constexpr std::array<Colour, 5> stops{
        {{68, 1, 84}, {59, 82, 139}, {33, 145, 140}, {94, 201, 98}, {253, 231, 37}}};
    const double place = std::clamp(fraction, 0.0, 1.0) * 4;
    const auto below = std::min<std::size_t>(static_cast<std::size_t>(place), 3);
    const auto mix = [&](int Colour::*part) {
        return static_cast<int>(std::lround(std::lerp(
            stops.at(below).*part, stops.at(below + 1).*part, place - static_cast<double>(below))));
    };
    return {mix(&Colour::red), mix(&Colour::green), mix(&Colour::blue)};
}

double line_weight(const Series& series) {
    if (series.role == Role::reference) {
        return 2.6;
    }
    return series.role == Role::guide || series.look == Look::faint ? 0.45 : 1;
}

std::vector<double> dashes_of(const Series& series, const LegendEntry& entry) {
    if (series.role == Role::guide) {
        return {4, 3};
    }
    return series.look == Look::dashed ? dashes_for(1) : entry.dashes;
}

bool has_symbols(const Series& series) {
    constexpr std::size_t most_on_a_line = 80;
    return series.mark == Mark::points || series.mark == Mark::marks ||
           (series.mark == Mark::line_points && series.points.size() <= most_on_a_line);
}

bool has_small_symbols(const Series& series) {
    return series.look == Look::faint || (series.mark == Mark::points && series.points.size() > 50);
}

std::vector<Point> visible_line(const Plot& plot, const std::vector<Point>& line) {
    std::vector<Point> visible;
    bool joined = false;
    const auto append = [&](const Point& point, const Point& pulled) {
        visible.push_back(in_frame(fractions_of(plot, point))
                              ? point
                              : Point{plot.x.value_at(pulled.x), plot.y.value_at(pulled.y)});
    };
    for (std::size_t i = 1; i < line.size(); ++i) {
        Point from = fractions_of(plot, line[i - 1]);
        Point to = fractions_of(plot, line[i]);
        const bool ends_inside = in_frame(to);
        if (std::isnan(from.y) || std::isnan(to.y) || !(in_frame(from) || pull_in(from, to)) ||
            !(ends_inside || pull_in(to, from))) {
            joined = false;
            continue;
        }
        if (!joined) {
            visible.resize(visible.empty() ? 0 : visible.size() + 1);
            append(line[i - 1], from);
        }
        append(line[i], to);
        joined = ends_inside;
    }
    return visible;
}

std::vector<Point> visible_points(const Plot& plot, const std::vector<Point>& points) {
    std::vector<Point> visible = points;
    std::erase_if(visible, [&](const Point& each) { return !in_frame(fractions_of(plot, each)); });
    return visible;
}

std::vector<Point> band_outline(const Plot& plot, const Series& band) {
    std::vector<Point> outline = band.points;
    outline.insert(outline.end(), band.upper.rbegin(), band.upper.rend());
    for (Point& point : outline) {
        point = {held_in(plot.x, point.x), held_in(plot.y, point.y)};
    }
    return outline;
}

double held_in(const Scale& scale, double value) {
    return std::clamp(value, scale.low, scale.high);
}

} // namespace episolve::report
