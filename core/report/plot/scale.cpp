#include "report/plot/scale.hpp"

#include "report/numbers.hpp"
#include "report/plot/date_ticks.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>

namespace episolve::report {
namespace {

/// Past these, differences and powers of ten overflow or lose their digits.
constexpr double largest_shown = 1e300;
constexpr double smallest_shown = 1e-300;

/// A log axis shorter than this also has ticks at 2 and 5.
constexpr double few_decades = 2.2;

/// Where a value lies along a scale: itself, or its logarithm.
double along(const Scale& scale, double value) {
    return scale.log ? std::log10(std::clamp(value, smallest_shown, largest_shown))
                     : std::clamp(value, -largest_shown, largest_shown);
}

/// Of positions along a scale.
struct Extent {
    double low = std::numeric_limits<double>::infinity();
    double high = -std::numeric_limits<double>::infinity();

    void include(double position) {
        low = std::min(low, position);
        high = std::max(high, position);
    }
    [[nodiscard]] bool empty() const { return low > high; }
    [[nodiscard]] double length() const { return high - low; }
};

enum class Direction { x, y, z };

std::vector<double> positions_of(const Series& series, const Scale& scale, Direction direction) {
    std::vector<double> positions;
    const auto take = [&](double value) {
        if (scale.admits(value)) {
            positions.push_back(along(scale, value));
        }
    };
    for (const auto* points : {&series.points, &series.upper}) {
        for (const Point& point : *points) {
            take(direction == Direction::x   ? point.x
                 : direction == Direction::y ? point.y
                                             : missing);
        }
    }
    for (const Box& box : series.boxes) {
        if (direction == Direction::x) {
            take(box.left);
            take(box.right);
        } else if (direction == Direction::y) {
            for (const double value : {box.bottom, box.top, box.low, box.high}) {
                take(value);
            }
        } else if (series.mark == Mark::heat_map) {
            take(box.value);
        }
    }
    return positions;
}

/// All of the series, unless doubtful ones would flatten the rest. `whole` turns false then.
Extent extent_of(const Plot& plot, const Scale& scale, Direction direction, bool& whole) {
    Extent all;
    Extent trusted;
    Extent starts;
    for (const Series& series : plot.series) {
        const std::vector<double> positions = positions_of(series, scale, direction);
        for (const double position : positions) {
            all.include(position);
            if (series.role != Role::doubtful) {
                trusted.include(position);
            }
        }
        if (!positions.empty()) {
            starts.include(positions.front());
        }
    }
    if (all.empty() || (direction == Direction::x && scale.is_time())) {
        return all;
    }
    // With nothing to trust, the initial values give the size of things.
    const double size = std::max(std::abs(starts.low), std::abs(starts.high));
    Extent anchor = trusted;
    anchor.include(starts.low);
    anchor.include(starts.high);
    const bool alone = trusted.empty() || anchor.length() == 0;
    const double margin = scale.log ? std::max(anchor.length(), alone ? 40.0 : 8.0)
                          : alone   ? 2 * size
                                    : anchor.length() / 4;
    const Extent near{std::max(all.low, anchor.low - margin),
                      std::min(all.high, anchor.high + margin)};
    if (margin == 0 || all.length() <= 2 * near.length()) {
        return all;
    }
    whole = false;
    return near;
}

void set_linear(Scale& scale, Extent extent, bool to_ticks, bool whole_numbers) {
    const double size = std::max(std::abs(extent.low), std::abs(extent.high));
    if (extent.length() <= std::max(1e-11 * size, smallest_shown)) {
        const double pad = size > smallest_shown ? size / 10 : 1;
        extent = {extent.low - pad, extent.high + pad};
    }
    const double step = std::max(round_step(extent.length() / 7), whole_numbers ? 1.0 : 0.0);
    // Rounding error just past a tick does not earn another.
    constexpr double slack = 1e-6;
    const double from = extent.low / step;
    const double to = extent.high / step;
    const double first = to_ticks ? std::floor(from + slack) : std::ceil(from - slack);
    const double last = to_ticks ? std::ceil(to - slack) : std::floor(to + slack);
    scale.low = std::min(extent.low, first * step);
    scale.high = std::max(extent.high, last * step);
    for (int k = 0; first + k <= last; ++k) {
        const double value = (first + k) * step + 0.0;
        scale.ticks.push_back({value, rounded(value, 13)});
    }
}

void set_logarithmic(Scale& scale, Extent extent, bool to_ticks) {
    if (extent.length() < 1e-9) {
        extent = {extent.low - 0.5, extent.high + 0.5};
    }
    if (extent.length() < 0.7) {
        set_linear(scale, {std::pow(10, extent.low), std::pow(10, extent.high)}, false, false);
        return;
    }
    const bool between_decades = extent.length() < few_decades;
    const double step = extent.length() > 14 && extent.length() <= 21
                            ? 3
                            : std::max(1.0, round_step(extent.length() / 7));
    if (to_ticks && !between_decades) {
        extent = {std::floor(extent.low), std::ceil(extent.high)};
    }
    scale.low = std::pow(10, extent.low);
    scale.high = std::pow(10, extent.high);
    const auto first = static_cast<int>(std::floor(extent.low / step) * step);
    for (int power = first; power <= extent.high + 1e-9; power += static_cast<int>(step)) {
        for (const int factor : {1, 2, 5}) {
            const double value = factor * std::pow(10, power);
            if ((factor == 1 || between_decades) &&
                std::abs(scale.fraction(value) - 0.5) < 0.5 + 1e-9) {
                const bool plain = power == 0 || (between_decades && std::abs(power) <= 3);
                scale.ticks.push_back(
                    {value, plain ? rounded(value, 1) : fmt::format("{}e{}", factor, power)});
            }
        }
    }
}

void group_tick_digits(Scale& scale) {
    std::vector<std::string> texts(scale.ticks.size());
    std::ranges::transform(scale.ticks, texts.begin(), &Tick::text);
    group_thousands(texts);
    for (std::size_t k = 0; k < texts.size(); ++k) {
        scale.ticks[k].text = std::move(texts[k]);
    }
}

/// Whether the labels of every `stride`-th tick from `first` stay apart along a horizontal axis,
/// in the narrowest of the formats.
bool labels_stay_apart(const Scale& scale, std::size_t first, std::size_t stride) {
    constexpr double digits_across = 42;
    const auto width = [](const Tick& tick) {
        const bool has_factor =
            !number_parts(tick.text).exponent.empty() && !tick.text.starts_with("1e");
        return static_cast<double>(tick.text.size() + (has_factor ? 2 : 0));
    };
    for (std::size_t k = first; k + stride < scale.ticks.size(); k += stride) {
        const Tick& left = scale.ticks[k];
        const Tick& right = scale.ticks[k + stride];
        const double room =
            (scale.fraction(right.value) - scale.fraction(left.value)) * digits_across;
        if (room < (width(left) + width(right)) / 2 + (scale.day_zero ? 0 : 0.8)) {
            return false;
        }
    }
    return true;
}

/// Keeps an even sample of the labels, with the shortest among them: 0, or a whole decade.
void thin_tick_labels(Scale& scale) {
    const auto shortest = static_cast<std::size_t>(
        std::ranges::min_element(scale.ticks, {},
                                 [](const Tick& tick) { return tick.text.size(); }) -
        scale.ticks.begin());
    std::size_t stride = 1;
    // A lone label would give no scale.
    const auto first = [&] {
        return shortest % stride + stride < scale.ticks.size() ? shortest % stride : 0;
    };
    while (!labels_stay_apart(scale, first(), stride)) {
        ++stride;
    }
    for (std::size_t k = 0; k < scale.ticks.size(); ++k) {
        if (k % stride != first()) {
            scale.ticks[k].text.clear();
        }
    }
}

void finish_ticks(Scale& scale, Direction direction) {
    std::erase_if(scale.rules,
                  [&](double rule) { return !(rule >= scale.low && rule <= scale.high); });
    if (scale.day_zero) {
        use_date_ticks(scale);
    }
    if (!scale.is_time()) {
        group_tick_digits(scale);
    }
    if (direction == Direction::x) {
        thin_tick_labels(scale);
    }
}

bool has_mark(const Plot& plot, std::initializer_list<Mark> marks) {
    return std::any_of(plot.series.begin(), plot.series.end(), [&](const Series& series) {
        return std::find(marks.begin(), marks.end(), series.mark) != marks.end();
    });
}

bool has_whole_x(const Plot& plot) {
    return std::all_of(plot.series.begin(), plot.series.end(), [](const Series& series) {
        return series.mark != Mark::line && series.boxes.empty() &&
               std::all_of(series.points.begin(), series.points.end(),
                           [](const Point& point) { return point.x == std::trunc(point.x); });
    });
}

bool fit_scale(Plot& plot, Scale& scale, Direction direction) {
    if (!scale.categories.empty()) {
        scale.rules.clear();
        scale.low = -0.5;
        scale.high = static_cast<double>(scale.categories.size()) - 0.5;
        for (const std::string& category : scale.categories) {
            scale.ticks.push_back({static_cast<double>(scale.ticks.size()), category});
        }
        return true;
    }
    bool whole = true;
    Extent extent = extent_of(plot, scale, direction, whole);
    if (extent.empty()) {
        extent = {0, 1};
    }
    const bool filled = has_mark(plot, {Mark::heat_map});
    const bool to_ticks = direction == Direction::y && !filled;
    const bool in_time = scale.is_time() && !has_mark(plot, {Mark::points});
    if (!filled && !in_time && (scale.log || !to_ticks)) {
        const double pad = extent.length() * (to_ticks && extent.length() > few_decades ? 0 : 0.04);
        extent = {extent.low - pad, extent.high + pad};
    }
    if (scale.log) {
        set_logarithmic(scale, extent, to_ticks);
    } else {
        if (to_ticks && extent.low > 0 && extent.low < extent.high / 4) {
            extent.low = 0;
        }
        // A compartment that dips a hair below zero does not earn a tick's worth of empty space.
        const double dip =
            to_ticks && -extent.low < extent.high / 50 ? std::min(extent.low, 0.0) : 0;
        extent.low -= dip;
        set_linear(scale, extent, to_ticks, direction == Direction::x && has_whole_x(plot));
        scale.low += dip;
    }
    finish_ticks(scale, direction);
    return whole;
}

} // namespace

double Scale::fraction(double value) const {
    constexpr double far = 1e12;
    const double start = along(*this, low);
    return std::clamp((along(*this, value) - start) / (along(*this, high) - start), -far, far);
}

double Scale::value_at(double fraction) const {
    const double position = std::lerp(along(*this, low), along(*this, high), fraction);
    return log ? std::pow(10, position) : position;
}

bool Scale::admits(double value) const { return std::isfinite(value) && (!log || value > 0); }

bool fit_scales(Plot& plot) {
    if (has_mark(plot, {Mark::heat_map})) {
        fit_scale(plot, plot.z, Direction::z);
    }
    const bool whole_x = fit_scale(plot, plot.x, Direction::x);
    return fit_scale(plot, plot.y, Direction::y) && whole_x;
}

double round_step(double least) {
    const double decade = std::pow(10, std::floor(std::log10(least)));
    for (const double factor : {1, 2, 5}) {
        if (factor * decade >= least * (1 - 1e-9)) {
            return factor * decade;
        }
    }
    return 10 * decade;
}

} // namespace episolve::report
