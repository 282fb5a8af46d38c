// A figure with its data in hand: thinned, scaled and coloured, and ready for any format to draw.
#pragma once

#include "table/figure.hpp"

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

namespace episolve::report {

/// In data coordinates. A missing `y` is a gap in a line.
struct Point {
    double x = missing, y = missing;
};

/// A bar, a bin or a heat map's cell. `low` and `high` are a bar's interval.
struct Box {
    double left = 0, right = 0, bottom = 0, top = 0;
    double value = missing;
    double low = missing, high = missing;
    /// What it stands for: "beta", "0.2 to 0.3".
    std::string name{};
};

enum class Role {
    normal,
    /// Drawn wide and grey, beneath the others.
    reference,
    /// It may have diverged, so it does not stretch the axes far.
    doubtful,
    /// A thin dashed aid, such as a fitted line.
    guide,
};

struct Series {
    Mark mark = Mark::line;
    std::string label{};
    Role role = Role::normal;
    /// For a band, its lower edge.
    std::vector<Point> points{};
    /// A band's upper edge, at the same x.
    std::vector<Point> upper{};
    std::vector<Box> boxes{};
    /// Where there are more series than colours, those of one family get shades of one.
    std::string family{};
    Look look = Look::normal;
    /// Its index in the plot's legend.
    std::size_t entry = 0;
};

struct Colour {
    int red = 0, green = 0, blue = 0;
};

struct LegendEntry {
    std::string label{};
    /// The series that its sample shows.
    std::size_t series = 0;
    Colour colour{};
    /// Lengths on and off, in turn. Empty for a solid line.
    std::vector<double> dashes{};
    /// Which of a format's symbols its points get, counting round.
    std::size_t symbol = 0;
};

struct Tick {
    double value = 0;
    /// Empty where it would collide with its neighbours.
    std::string text{};
};

struct Scale {
    std::string label{};
    bool log = false;
    /// The date of t = 0, if its values are times and are to show as dates.
    std::optional<double> day_zero{};
    /// As `Axis::rules`. Those out of range are dropped when the plot is finished.
    std::vector<double> rules{};
    /// If there are any, number k stands for the k-th of them.
    std::vector<std::string> categories{};
    double low = 0, high = 1;
    std::vector<Tick> ticks{};

    [[nodiscard]] bool is_time() const { return day_zero || label == "t"; }
    /// Whether its ticks bear words, and not numbers.
    [[nodiscard]] bool has_words() const { return day_zero || !categories.empty(); }
    /// 0 at `low` and 1 at `high`.
    [[nodiscard]] double fraction(double value) const;
    [[nodiscard]] double value_at(double fraction) const;
    /// Whether the value has a place on such a scale, in view or not.
    [[nodiscard]] bool admits(double value) const;
};

struct Plot {
    std::string name{}, title{}, caption{};
    /// `z` colours a heat map, and has ticks only there.
    Scale x{}, y{}, z{};
    std::vector<Series> series{};
    std::vector<LegendEntry> legend{};
    /// Folded away, where a format can fold.
    bool minor = false;

    /// Set the axes' `log` first. Drops what they cannot show, and thins the rest.
    void add(Series added);
    void add_to_caption(const std::string& sentence);
    /// Chooses ranges, ticks and colours. False if there is nothing to draw.
    bool finish();
    /// A lone series that the axis already names needs no legend.
    [[nodiscard]] bool needs_legend() const;
    /// Of its bars and bins. Several histograms are translucent, or one would hide another.
    [[nodiscard]] double box_opacity() const;
};

/// From dark violet at 0 to yellow at 1, evenly in lightness.
Colour ramp_colour(double fraction);

/// The width of its line, where 1 is the usual.
double line_weight(const Series& series);
/// Lengths on and off: those of its entry, unless its role or look calls for others.
std::vector<double> dashes_of(const Series& series, const LegendEntry& entry);

/// Whether its points are drawn one by one. On a line they are, unless they would crowd it.
bool has_symbols(const Series& series);
/// Whether they are so many that they should be small.
bool has_small_symbols(const Series& series);

/// The parts of a line that are in view, with gaps between them.
std::vector<Point> visible_line(const Plot& plot, const std::vector<Point>& line);
std::vector<Point> visible_points(const Plot& plot, const std::vector<Point>& points);
/// A band's outline, held to the frame.
std::vector<Point> band_outline(const Plot& plot, const Series& band);
/// The nearest value that is in view.
double held_in(const Scale& scale, double value);

} // namespace episolve::report
