#include "report/latex/pictures.hpp"

#include "base/text.hpp"
#include "report/characters.hpp"
#include "report/labels.hpp"
#include "report/typeset.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace episolve::report {
namespace {

std::string tikz_colour(Colour colour) {
    return fmt::format("{{rgb,255:red,{};green,{};blue,{}}}", colour.red, colour.green,
                       colour.blue);
}

/// Coordinates are the data's own, so that an author can edit the figure. TeX computes with few
/// digits, though, so a narrow or extreme range is given as fractions, under the same tick labels.
class PgfAxis {
public:
    PgfAxis(char letter, const Scale& scale) : letter_(letter), scale_(scale) {
        const double size = std::max(std::abs(scale.low), std::abs(scale.high));
        in_fractions_ = scale.high - scale.low < 1e-2 * size || size > 1e30 ||
                        (scale.log ? scale.low : size) < 1e-30;
    }

    [[nodiscard]] std::string coordinate(double value) const {
        const double held = held_in(scale_, value);
        if (in_fractions_) {
            return fmt::format("{:.5f}", scale_.fraction(held));
        }
        const bool negligible = !scale_.log && std::abs(held) < 1e-12 * (scale_.high - scale_.low);
        return fmt::format("{:.7g}", negligible ? 0 : held);
    }

    [[nodiscard]] std::string options() const {
        const bool named = scale_.has_words();
        std::vector<std::string> places;
        std::vector<std::string> labels;
        std::size_t letters = 0;
        for (const Tick& tick : scale_.ticks) {
            places.push_back(coordinate(tick.value));
            labels.push_back(named               ? "{" + latex_text(fitted(tick.text, 16)) + "}"
                             : tick.text.empty() ? "{}"
                                                 : "{$" + latex_number(tick.text) + "$}");
            letters += tick.text.size() + 1;
        }
        return fmt::format("  {0}mode={1}, {0}min={2}, {0}max={3}, {0}label={{{4}}},\n"
                           "  {0}tick={{{5}}},\n  {0}ticklabels={{{6}}},\n{7}",
                           letter_, scale_.log && !in_fractions_ ? "log" : "linear",
                           coordinate(scale_.low), coordinate(scale_.high),
                           latex_label(scale_.label, 44), join(places), join(labels),
                           scale_.categories.empty() || letters <= 40 ? ""
                           : scale_.ticks.size() <= 14
                               ? "  xticklabel style={rotate=40, anchor=north east},\n"
                               : "  xticklabel style={rotate=90, anchor=east, font=\\tiny},\n");
    }

private:
    char letter_;
    const Scale& scale_;
    bool in_fractions_ = false;
};

class PgfPlot {
public:
    explicit PgfPlot(const Plot& plot) : plot_(plot), x_('x', plot.x), y_('y', plot.y) {}

    std::string draw() && {
        const bool heat = !plot_.z.ticks.empty();
        out_ = fmt::format(
            "\\begin{{tikzpicture}}\n\\begin{{axis}}[\n"
            "  scale only axis, width={}\\linewidth, height=0.52\\linewidth, font=\\footnotesize,\n"
            "  axis lines*=left, tick align=outside, scaled ticks=false, clip=false,\n"
            "  {}, unbounded coords=jump, ylabel near ticks, xlabel near ticks,\n{}{}",
            heat ? 0.62 : 0.76, heat ? "axis on top" : "grid=major, grid style={black!10}",
            x_.options(), y_.options());
        out_ += fmt::format(
            "  legend style={{at={{(xticklabel cs:0.5,1.4em)}}, anchor=north, "
            "draw=none, fill=none,\n"
            "    font=\\scriptsize, cells={{anchor=west}}, column sep=2pt}}, legend columns={}]\n",
            legend_columns());
        for (const LegendEntry& entry : plot_.legend) {
            if (plot_.needs_legend()) {
                out_ +=
                    fmt::format("\\addlegendimage{{{}}}\n\\addlegendentry{{{}}}\n",
                                style_of(plot_.series[entry.series]), latex_label(entry.label, 44));
            }
        }
        draw_rules();
        for (const Series& series : plot_.series) {
            draw_series(series);
        }
        if (heat) {
            draw_colour_bar();
        }
        return out_ + "\\end{axis}\n\\end{tikzpicture}%\n";
    }

private:
    [[nodiscard]] std::size_t legend_columns() const {
        std::size_t widest = 0;
        for (const LegendEntry& entry : plot_.legend) {
            widest = std::max(widest, display_width(label_text(entry.label)));
        }
        return std::clamp<std::size_t>(50 / (widest + 7), 1, 5);
    }

    [[nodiscard]] std::string at(double x, double y) const {
        return fmt::format("(axis cs:{},{})", x_.coordinate(x), y_.coordinate(y));
    }

    [[nodiscard]] std::string style_of(const Series& series) const {
        constexpr std::array<std::string_view, 7> shapes{"*", "square*", "triangle*", "diamond*",
                                                         "x", "+",       "pentagon*"};
        const LegendEntry& entry = plot_.legend[series.entry];
        const std::string colour = "color=" + tikz_colour(entry.colour);
        if (series.mark == Mark::band || !series.boxes.empty()) {
            return fmt::format("{}, area legend, draw=none, fill={}, fill opacity={}", colour,
                               tikz_colour(entry.colour),
                               series.mark == Mark::band ? 0.2 : plot_.box_opacity());
        }
        std::string style =
            fmt::format("{}, line width={:.1f}pt", colour, 0.9 * line_weight(series));
        const std::vector<double> dashes = dashes_of(series, entry);
        if (series.mark == Mark::points || series.mark == Mark::marks) {
            style += ", only marks";
        } else if (!dashes.empty()) {
            style += ", dash pattern=";
            for (std::size_t i = 0; i < dashes.size(); ++i) {
                style += fmt::format("{} {}pt ", i % 2 == 0 ? "on" : "off", dashes[i] / 2);
            }
        }
        if (has_symbols(series)) {
            style += series.mark == Mark::marks
                         ? ", mark=o, mark size=2.2pt"
                         : fmt::format(", mark={}, mark size={}pt, mark options={{solid{}}}",
                                       shapes.at(entry.symbol % shapes.size()),
                                       has_small_symbols(series) ? 0.6 : 1.3,
                                       series.look == Look::faint ? ", opacity=0.4" : "");
        }
        return style;
    }

    void add_points(const std::string& style, const std::vector<Point>& points) {
        if (points.empty()) {
            return;
        }
        out_ += fmt::format("\\addplot[{}, forget plot] coordinates {{", style);
        for (std::size_t i = 0; i < points.size(); ++i) {
            out_ += i % 4 == 0 ? "\n  " : " ";
            out_ += std::isnan(points[i].y) ? "(nan,nan)"
                                            : fmt::format("({},{})", x_.coordinate(points[i].x),
                                                          y_.coordinate(points[i].y));
        }
        out_ += "};\n";
    }

    void draw_rules() {
        const auto draw = [&](const std::string& from, const std::string& to) {
            out_ += fmt::format("\\draw[black!50, densely dashed] {} -- {};\n", from, to);
        };
        for (const double x : plot_.x.rules) {
            draw(at(x, plot_.y.low), at(x, plot_.y.high));
        }
        for (const double y : plot_.y.rules) {
            draw(at(plot_.x.low, y), at(plot_.x.high, y));
        }
    }

    void draw_series(const Series& series) {
        if (series.mark == Mark::band) {
            add_points(style_of(series), band_outline(plot_, series));
        }
        if (series.mark == Mark::line || series.mark == Mark::line_points) {
            add_points(style_of(series) + ", mark=none", visible_line(plot_, series.points));
        }
        if (has_symbols(series)) {
            add_points(style_of(series) + ", only marks", visible_points(plot_, series.points));
        }
        for (const Box& box : series.boxes) {
            const bool is_cell = series.mark == Mark::heat_map;
            out_ += fmt::format(
                "\\filldraw[color={}, {}line width=0.2pt] {} rectangle {};\n",
                tikz_colour(is_cell ? ramp_colour(plot_.z.fraction(box.value))
                                    : plot_.legend[series.entry].colour),
                is_cell ? "" : fmt::format("draw=white, fill opacity={}, ", plot_.box_opacity()),
                at(box.left, box.bottom), at(box.right, box.top));
            if (std::isfinite(box.low) && std::isfinite(box.high)) {
                const double middle = (box.left + box.right) / 2;
                out_ += fmt::format("\\draw[|-|] {} -- {};\n", at(middle, box.low),
                                    at(middle, box.high));
            }
        }
    }

    void draw_colour_bar() {
        constexpr int bands = 32;
        for (int k = 0; k < bands; ++k) {
            out_ += fmt::format("\\filldraw[color={}] (axis description cs:1.04,{:.4f}) rectangle "
                                "(axis description cs:1.08,{:.4f});\n",
                                tikz_colour(ramp_colour((k + 0.5) / bands)), 1.0 * k / bands,
                                (k + 1.0) / bands);
        }
        for (const Tick& tick : plot_.z.ticks) {
            out_ += fmt::format("\\node[right] at (axis description cs:1.08,{:.4f}) {{${}$}};\n",
                                plot_.z.fraction(tick.value), latex_number(tick.text));
        }
        out_ += fmt::format("\\node[above left] at (axis description cs:1.2,1.03) {{{}}};\n",
                            latex_label(plot_.z.label, 36));
    }

    const Plot& plot_;
    PgfAxis x_, y_;
    std::string out_;
};

} // namespace

std::string latex_plot(const Plot& plot) { return PgfPlot(plot).draw(); }

std::string latex_diagram(const Diagram& diagram) {
    const auto at = [](Point point) { return fmt::format("({:.1f},{:.1f})", point.x, point.y); };
    const auto math = [](const std::string& text) {
        return "$" + join(latex_terms(text), " ") + "$";
    };
    std::string out = "\\begin{tikzpicture}[x=0.7pt, y=-0.7pt, >=stealth]\n";
    for (const Diagram::Compartment& box : diagram.compartments) {
        const Point half{box.width / 2, Diagram::box_height / 2};
        out += fmt::format("\\draw[rounded corners, fill=black!5] {} rectangle {};\n"
                           "\\node at {} {{{}}};\n",
                           at({box.centre.x - half.x, box.centre.y - half.y}),
                           at({box.centre.x + half.x, box.centre.y + half.y}), at(box.centre),
                           math(box.name));
    }
    for (const Diagram::Arrow& arrow : diagram.arrows) {
        const bool cut = arrow.label.find("…") != std::string::npos;
        out +=
            fmt::format("\\draw[->] {} .. controls {} and {} .. {};\n\\node at {} {{{}}};\n",
                        at(arrow.path[0]), at(arrow.path[1]), at(arrow.path[2]), at(arrow.path[3]),
                        at(arrow.label_centre), cut ? latex_text(arrow.label) : math(arrow.rate));
    }
    return out + "\\end{tikzpicture}%\n";
}

} // namespace episolve::report
