#include "report/characters.hpp"
#include "report/labels.hpp"
#include "report/numbers.hpp"
#include "report/svg/svg.hpp"
#include "report/typeset.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace episolve::report {
namespace {

constexpr double digit_width = 7.2;

std::string hex_of(Colour colour) {
    return fmt::format("#{:02x}{:02x}{:02x}", colour.red, colour.green, colour.blue);
}

/// Marks the deep end of the ramp, which a dark page must brighten.
std::string colour_attributes(Colour colour) {
    const bool deep = colour.red + colour.green < 170 && colour.blue > 80 && colour.blue < 160;
    return fmt::format(R"(color="{}"{})", hex_of(colour), deep ? R"( data-deep="")" : "");
}

std::string number_markup(const std::string& text) {
    const auto with_minus = [](std::string_view number) {
        return number.starts_with('-') ? "−" + std::string(number.substr(1)) : std::string(number);
    };
    const NumberParts parts = number_parts(text);
    if (parts.exponent.empty()) {
        return with_minus(text);
    }
    return fmt::format(R"({}10<tspan dy="-5" font-size="9.5">{}</tspan>)",
                       parts.mantissa == "1" ? "" : with_minus(parts.mantissa) + "×",
                       with_minus(parts.exponent));
}

double widest_tick(const Scale& scale) {
    double widest = 0;
    for (const Tick& tick : scale.ticks) {
        const bool scaled = !scale.has_words() && !number_parts(tick.text).exponent.empty() &&
                            !tick.text.starts_with("1e");
        widest = std::max(widest, static_cast<double>(display_width(tick.text) + (scaled ? 2 : 0)));
    }
    return digit_width * widest;
}

std::string tick_markup(const Scale& scale, const Tick& tick) {
    return scale.has_words() ? xml_text(tick.text) : number_markup(tick.text);
}

std::string line_element(const std::string& path, const Series& series, const LegendEntry& entry) {
    std::string dashes;
    for (const double length : dashes_of(series, entry)) {
        dashes += fmt::format("{} ", length);
    }
    return fmt::format(
        R"(<path d="{}" fill="none" stroke="currentColor" stroke-width="{:.1f}" stroke-linejoin="round"{}/>)",
        path, 1.9 * line_weight(series),
        dashes.empty() ? "" : fmt::format(R"( stroke-dasharray="{}")", dashes));
}

/// Shapes differ as well as colours. `centres` are in pixels.
std::string symbol_element(const std::vector<Point>& centres, const Series& series,
                           const LegendEntry& entry) {
    constexpr std::array<std::string_view, 7> shapes{
        "m-3.1 0a3.1 3.1 0 1 0 6.2 0a3.1 3.1 0 1 0-6.2 0",
        "m-2.8-2.8h5.6v5.6h-5.6z",
        "m0-4l3.8 6.6h-7.6z",
        "m0-3.9l3.9 3.9-3.9 3.9-3.9-3.9z",
        "m0 4l3.8-6.6h-7.6z",
        "m-1-4h2v3h3v2h-3v3h-2v-3h-3v-2h3z",
        "m4 0l-6.6 3.8v-7.6z"};
    const bool ring = series.mark == Mark::marks;
    const bool is_faint = series.look == Look::faint;
    const bool is_small = has_small_symbols(series) && entry.symbol == 0;
    const std::string_view shape = ring       ? "m-4.5 0a4.5 4.5 0 1 0 9 0a4.5 4.5 0 1 0-9 0"
                                   : is_small ? "m-1.9 0a1.9 1.9 0 1 0 3.8 0a1.9 1.9 0 1 0-3.8 0"
                                              : shapes.at(entry.symbol % shapes.size());
    std::string path;
    for (const Point& centre : centres) {
        path += fmt::format("M{:.1f} {:.1f}{}", centre.x, centre.y, shape);
    }
    return fmt::format(R"(<path d="{}" {}/>)", path,
                       ring       ? R"(fill="none" stroke="currentColor" stroke-width="1.5")"
                       : is_faint ? R"(fill="currentColor" fill-opacity=".4")"
                                  : R"(fill="currentColor")");
}

class PlotDrawing {
public:
    PlotDrawing(const Plot& plot, bool readable) : plot_(plot), readable_(readable) {
        // A tenth is spare, for fonts with wide digits.
        left_ = 30 + 1.1 * widest_tick(plot.y);
        right_ = plot_width -
                 std::max(12.0, plot.x.categories.empty() ? widest_tick(plot.x) / 2 + 4 : 0);
        if (!plot.z.ticks.empty()) {
            right_ = plot_width - 52 - widest_tick(plot.z);
        }
        const double slot = (right_ - left_) / static_cast<double>(plot.x.ticks.size() + 1);
        crowded_ = !plot.x.categories.empty() && widest_tick(plot.x) > slot + 6;
        bottom_ = plot_height - (crowded_ ? 84 : 42);
    }

    std::string draw() && {
        draw_axes();
        draw_rules();
        out_ += "<g";
        if (readable_) {
            out_ += fmt::format(R"( data-x="{} {} {} {} {:d}" data-y="{} {} {} {} {:d}")", left_,
                                right_, plot_.x.low, plot_.x.high, plot_.x.log, bottom_, top_,
                                plot_.y.low, plot_.y.high, plot_.y.log);
            out_ += fmt::format(R"( data-x-label="{}")", xml_text(label_text(plot_.x.label)));
            if (plot_.x.day_zero) {
                out_ += fmt::format(R"( data-day-zero="{}")", plot_.x.day_zero.value_or(0));
            }
        }
        out_ += ">\n";
        for (const Series& series : plot_.series) {
            draw_series(series);
        }
        out_ += "</g>\n";
        if (!plot_.z.ticks.empty()) {
            draw_colour_bar();
        }
        return std::move(out_);
    }

private:
    [[nodiscard]] double across(double x) const {
        return std::lerp(left_, right_, plot_.x.fraction(held_in(plot_.x, x)));
    }
    [[nodiscard]] double up(double y) const {
        return std::lerp(bottom_, top_, plot_.y.fraction(held_in(plot_.y, y)));
    }

    void text(double x, double y, std::string_view anchor, const std::string& markup,
              int angle = 0) {
        out_ += fmt::format(
            R"svg(<text transform="translate({:.1f} {:.1f}){}" text-anchor="{}">{}</text>)svg", x,
            y, angle == 0 ? "" : fmt::format(" rotate({})", angle), anchor, markup);
    }

    void draw_axes() {
        std::string grid;
        std::string ticks;
        const bool named = !plot_.x.categories.empty();
        out_ += R"(<g class="labels" fill="#3c4350">)";
        for (std::size_t k = 0; k < plot_.x.ticks.size(); ++k) {
            const Tick& tick = plot_.x.ticks[k];
            const double x = across(tick.value);
            grid += named ? "" : fmt::format("M{:.1f} {}V{}", x, top_, bottom_);
            ticks += fmt::format("M{:.1f} {}v4", x, bottom_);
            if (crowded_) {
                // Slanted lines of text lie closer together than their ticks do.
                const bool is_upright = plot_.x.ticks.size() > 20;
                text(x + 4, bottom_ + (is_upright ? 7 : 14), "end",
                     is_upright ? R"(<tspan font-size="10">)" + xml_text(fitted(tick.text, 12)) +
                                      "</tspan>"
                                : xml_text(fitted(tick.text, 12)),
                     is_upright ? -90 : -40);
            } else if (!tick.text.empty()) {
                text(x, bottom_ + 19, "middle", tick_markup(plot_.x, tick));
            }
        }
        for (const Tick& tick : plot_.y.ticks) {
            grid += fmt::format("M{:.1f} {:.1f}H{:.1f}", left_, up(tick.value), right_);
            ticks += fmt::format("M{:.1f} {:.1f}h-4", left_, up(tick.value));
            text(left_ - 7, up(tick.value) + 4.5, "end", tick_markup(plot_.y, tick));
        }
        text((left_ + right_) / 2, plot_height - 5, "middle", svg_label(plot_.x.label, 56));
        const bool turned = display_width(label_text(plot_.y.label)) > 1;
        text(turned ? 13 : 8, (top_ + bottom_) / 2, "middle", svg_label(plot_.y.label, 36),
             turned ? -90 : 0);
        out_ += fmt::format(
            R"(</g><path class="grid" d="{}" fill="none" stroke="#e6e8ec"/>)"
            R"(<path class="axis" d="M{:.1f} {}V{}H{:.1f}{}" fill="none" stroke="#7b8290"/>)",
            grid, left_, top_, bottom_, right_, ticks);
    }

    void draw_rules() {
        std::string path;
        for (const double x : plot_.x.rules) {
            path += fmt::format("M{:.1f} {}V{}", across(x), top_, bottom_);
        }
        for (const double y : plot_.y.rules) {
            path += fmt::format("M{:.1f} {:.1f}H{:.1f}", left_, up(y), right_);
        }
        if (!path.empty()) {
            out_ += fmt::format(
                R"(<path class="rule" d="{}" fill="none" stroke="#7b8290" stroke-dasharray="4 3"/>)",
                path);
        }
    }

    [[nodiscard]] std::string path_of(const std::vector<Point>& points) const {
        std::string path;
        bool begins = true;
        for (const Point& point : points) {
            if (!std::isnan(point.y)) {
                path += begins ? 'M' : ' ';
                append_rounded(path, across(point.x), std::chars_format::fixed, 1);
                path += ' ';
                append_rounded(path, up(point.y), std::chars_format::fixed, 1);
            }
            begins = std::isnan(point.y);
        }
        return path;
    }

    /// "x y;x y", with a band's upper edge as a third number.
    static std::string values_of(const Series& series) {
        std::string values;
        const auto append = [&](std::string_view separator, double value) {
            values += separator;
            append_rounded(values, value, std::chars_format::general, 7);
        };
        for (std::size_t i = 0; i < series.points.size(); ++i) {
            if (!std::isnan(series.points[i].y)) {
                append(values.empty() ? "" : ";", series.points[i].x);
                append(" ", series.points[i].y);
                if (!series.upper.empty()) {
                    append(" ", series.upper[i].y);
                }
            }
        }
        return values;
    }

    void draw_series(const Series& series) {
        const LegendEntry& entry = plot_.legend[series.entry];
        out_ += fmt::format(R"(<g class="series" {})", colour_attributes(entry.colour));
        if (readable_) {
            out_ += fmt::format(R"( data-entry="{}" data-label="{}")", series.entry,
                                xml_text(label_text(series.label)));
            if (!series.points.empty() && series.role != Role::guide &&
                series.look != Look::faint) {
                out_ += fmt::format(R"( data-values="{}")", values_of(series));
            }
        }
        out_ += '>';
        if (series.mark == Mark::band) {
            out_ += fmt::format(R"(<path d="{}z" fill="currentColor" fill-opacity=".2"/>)",
                                path_of(band_outline(plot_, series)));
        }
        if (series.mark == Mark::line || series.mark == Mark::line_points) {
            out_ += line_element(path_of(visible_line(plot_, series.points)), series, entry);
        }
        if (has_symbols(series)) {
            std::vector<Point> centres = visible_points(plot_, series.points);
            for (Point& centre : centres) {
                centre = {across(centre.x), up(centre.y)};
            }
            out_ += symbol_element(centres, series, entry);
        }
        for (const Box& box : series.boxes) {
            draw_box(box, series.mark);
        }
        out_ += "</g>\n";
    }

    void draw_box(const Box& box, Mark mark) {
        const bool is_cell = mark == Mark::heat_map;
        const bool has_interval = std::isfinite(box.low) && std::isfinite(box.high);
        // Cells overlap a little, or seams would show between them. Bars stand a little apart.
        const double grow = is_cell ? 0.4 : -0.5;
        const double x = across(box.left);
        out_ += fmt::format(
            R"(<rect x="{:.1f}" y="{:.1f}" width="{:.1f}" height="{:.1f}" fill="{}")", x,
            std::min(up(box.top), up(box.bottom)), std::max(across(box.right) - x + grow, 0.5),
            std::abs(up(box.bottom) - up(box.top)) + std::max(grow, 0.0),
            is_cell ? hex_of(ramp_colour(plot_.z.fraction(box.value))) : "currentColor");
        if (plot_.box_opacity() < 1) {
            out_ += fmt::format(R"( fill-opacity="{}")", plot_.box_opacity());
        }
        if (readable_) {
            out_ += fmt::format(
                R"( data-name="{}" data-value="{}{}")", xml_text(box.name), rounded(box.value, 6),
                has_interval ? fmt::format(" ({} to {})", rounded(box.low, 4), rounded(box.high, 4))
                             : "");
        }
        out_ += "/>";
        if (has_interval) {
            out_ +=
                fmt::format(R"(<path class="interval" d="M{0:.1f} {1:.1f}h6m-3 0V{2:.1f}m-3 0h6")"
                            R"( fill="none" stroke="#1c2028" stroke-width="1.2"/>)",
                            (x + across(box.right)) / 2 - 3, up(box.low), up(box.high));
        }
    }

    void draw_colour_bar() {
        constexpr int bands = 48;
        const double height = (bottom_ - top_) / bands;
        for (int k = 0; k < bands; ++k) {
            out_ +=
                fmt::format(R"(<rect x="{:.1f}" y="{:.1f}" width="12" height="{:.1f}" fill="{}"/>)",
                            right_ + 12, bottom_ - (k + 1) * height, height + 0.5,
                            hex_of(ramp_colour((k + 0.5) / bands)));
        }
        out_ += R"(<g class="labels" fill="#3c4350">)";
        for (const Tick& tick : plot_.z.ticks) {
            text(right_ + 29, std::lerp(bottom_, top_, plot_.z.fraction(tick.value)) + 4.5, "start",
                 number_markup(tick.text));
        }
        text(plot_width - 5, (top_ + bottom_) / 2, "middle", svg_label(plot_.z.label, 36), -90);
        out_ += "</g>";
    }

    const Plot& plot_;
    bool readable_;
    bool crowded_ = false;
    double left_ = 0, right_ = 0, top_ = 12, bottom_ = 0;
    std::string out_;
};

} // namespace

std::string svg_plot(const Plot& plot, bool readable) { return PlotDrawing(plot, readable).draw(); }

std::string svg_sample(const Plot& plot, const LegendEntry& entry) {
    const Series& series = plot.series[entry.series];
    std::string sample;
    if (series.mark == Mark::line || series.mark == Mark::line_points) {
        sample =
            line_element(fmt::format("M0 {}h{}", sample_height / 2, sample_width), series, entry);
    }
    if (has_symbols(series)) {
        sample += symbol_element({{sample_width / 2, sample_height / 2}}, series, entry);
    }
    if (sample.empty()) {
        // Bands drawn earlier show through this one.
        const auto beneath = std::count_if(&plot.series[0], &series + 1, [&](const Series& each) {
            return each.mark == Mark::band &&
                   hex_of(plot.legend[each.entry].colour) == hex_of(entry.colour);
        });
        sample = fmt::format(
            R"(<rect x="3" y="1" width="22" height="12" fill="currentColor" fill-opacity="{:.2f}"/>)",
            series.mark == Mark::band ? 1 - std::pow(0.8, beneath) : plot.box_opacity());
    }
    return fmt::format("<g {}>{}</g>", colour_attributes(entry.colour), sample);
}

} // namespace episolve::report
