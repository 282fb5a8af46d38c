// Diagrams, and the files that hold one figure each.
#include "report/characters.hpp"
#include "report/labels.hpp"
#include "report/svg/svg.hpp"
#include "report/typeset.hpp"
#include "report/writers.hpp"

#include <fmt/core.h>

#include <cmath>
#include <numbers>

namespace episolve::report {
namespace {

/// White behind, so that it also reads on a dark page.
std::string svg_file(double width, double height, const std::string& title,
                     const std::string& elements) {
    return fmt::format(
        R"(<svg xmlns="http://www.w3.org/2000/svg" width="{:.0f}" height="{:.0f}" {}>)"
        "\n<title>{}</title>\n"
        R"(<rect width="100%" height="100%" fill="#fff"/>)"
        "\n{}\n</svg>\n",
        1.25 * width, 1.25 * height, svg_attributes(width, height), xml_text(label_text(title)),
        elements);
}

std::string placed(double x, double y, const std::string& elements) {
    return fmt::format("<g transform=\"translate({:.1f} {:.1f})\">{}</g>\n", x, y, elements);
}

/// The title above, and the legend in rows beneath.
std::string plot_file(const Plot& plot) {
    constexpr double margin = 10;
    constexpr double heading = 30;
    constexpr double row_height = 19;
    std::string elements =
        fmt::format(
            R"(<text x="{}" y="21" font-size="14" font-weight="600" fill="#1c2028">{}</text>)",
            margin, svg_label(plot.title, 60)) +
        placed(margin, heading, svg_plot(plot, false));
    double y = heading + plot_height + 6 - row_height;
    double x = plot_width;
    for (const LegendEntry& entry :
         plot.needs_legend() ? plot.legend : std::vector<LegendEntry>()) {
        const std::string label = fitted(label_text(entry.label), 54);
        const double width = sample_width + 22 + 7.2 * static_cast<double>(display_width(label));
        if (x + width > plot_width) {
            x = 2 * margin;
            y += row_height;
        }
        elements += placed(x, y,
                           svg_sample(plot, entry) +
                               fmt::format(R"(<text x="{}" y="11.5" fill="#3c4350">{}</text>)",
                                           sample_width + 5, svg_label(entry.label, 54)));
        x += width;
    }
    return svg_file(plot_width + 2 * margin, y + row_height + 6, plot.title, elements);
}

} // namespace

std::string svg_attributes(double width, double height) {
    return fmt::format(R"(viewBox="0 0 {:.0f} {:.0f}" font-size="13" )"
                       R"(font-family="system-ui, Helvetica, Arial, sans-serif")",
                       width, height);
}

std::string svg_diagram(const Diagram& diagram) {
    std::string out =
        R"(<g class="diagram" color="#1c2028" fill="currentColor" text-anchor="middle")"
        R"( font-family="Georgia, Times, serif" font-style="italic" font-size="15">)";
    for (const Diagram::Compartment& box : diagram.compartments) {
        out += fmt::format(
            R"(<rect x="{:.1f}" y="{:.1f}" width="{:.1f}" height="{}" rx="7" fill="#0072b2")"
            R"( fill-opacity=".12" stroke="#0072b2" stroke-width="1.3"/>)"
            R"(<text x="{:.1f}" y="{:.1f}" font-size="18">{}</text>)",
            box.centre.x - box.width / 2, box.centre.y - Diagram::box_height / 2, box.width,
            Diagram::box_height, box.centre.x, box.centre.y + 6, xml_text(box.name));
    }
    for (const Diagram::Arrow& arrow : diagram.arrows) {
        const std::array<Point, 4>& p = arrow.path;
        out += fmt::format(
            R"(<path d="M{:.1f} {:.1f}C{:.1f} {:.1f} {:.1f} {:.1f} {:.1f} {:.1f}" fill="none")"
            R"( stroke="currentColor" stroke-width="1.1"/>)",
            p[0].x, p[0].y, p[1].x, p[1].y, p[2].x, p[2].y, p[3].x, p[3].y);
        out += fmt::format(
            R"svg(<path d="M0 0l-9-3.6v7.2z" transform="translate({:.1f} {:.1f}) rotate({:.0f})"/>)svg",
            p[3].x, p[3].y, std::atan2(p[3].y - p[2].y, p[3].x - p[2].x) * 180 / std::numbers::pi);
        out += fmt::format("<text x=\"{:.1f}\" y=\"{:.1f}\">{}</text>\n", arrow.label_centre.x,
                           arrow.label_centre.y + 4, xml_text(arrow.label));
    }
    return out + "</g>";
}

void write_svg(const Document& document, const FileSink& sink) {
    for (const Section& section : document.sections) {
        if (const std::optional<Diagram>& diagram = section.diagram) {
            sink("figures/" + diagram->name + ".svg",
                 svg_file(diagram->width, diagram->height, section.title, svg_diagram(*diagram)));
        }
        for (const Plot& plot : section.plots) {
            sink("figures/" + plot.name + ".svg", plot_file(plot));
        }
    }
}

} // namespace episolve::report
