#include "report/labels.hpp"
#include "report/svg/svg.hpp"
#include "report/typeset.hpp"
#include "report/writers.hpp"
#include "report_assets.hpp"

#include <fmt/core.h>

#include <array>

namespace episolve::report {
namespace {

/// Browsers do not break a line inside <math>, so each term has its own.
std::string math_html(const std::vector<std::string>& terms) {
    std::string out;
    for (const std::string& term : terms) {
        out += (out.empty() ? "" : "<wbr>") + (R"(<math displaystyle="true">)" + term + "</math>");
    }
    return out;
}

class Page {
public:
    explicit Page(const Document& document) : document_(document) {}

    std::string write() && {
        out_ = fmt::format(R"(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="generator" content="episolve">
<link rel="icon" href="data:,">
<title>{0}</title>
<style>
{1}</style>
</head>
<body>
<main>
<h1>{0}</h1>
)",
                           xml_text(document_.title), page_style);
        for (const std::string& paragraph : document_.paragraphs) {
            out_ += "<p class=\"author\">" + html_label(paragraph) + "</p>\n";
        }
        add_verdict();
        add_contents();
        for (std::size_t i = 0; i < document_.sections.size(); ++i) {
            add_section(document_.sections[i], i);
        }
        add_provenance();
        out_ += fmt::format("</main>\n<script>\n{}</script>\n</body>\n</html>\n", page_script);
        return std::move(out_);
    }

private:
    void add_verdict() {
        constexpr std::array<std::string_view, 4> classes{"note", "good", "warning", "failure"};
        out_ += "<dl class=\"verdict\">\n";
        for (const Statement& statement : document_.verdict) {
            out_ += fmt::format("<div class=\"{}\"><dt>{}</dt><dd>{}</dd></div>\n",
                                classes.at(static_cast<std::size_t>(statement.level)),
                                statement.topic, html_label(statement.text));
        }
        out_ += "</dl>\n";
        if (document_.warnings.empty()) {
            return;
        }
        out_ += fmt::format("<details class=\"warnings\"{}><summary>Warnings</summary><ul>\n",
                            document_.warnings.size() <= 3 ? " open" : "");
        for (const std::string& warning : document_.warnings) {
            out_ += "<li>" + xml_text(warning) + "</li>\n";
        }
        out_ += "</ul></details>\n";
    }

    void add_contents() {
        out_ += "<nav aria-label=\"Contents\">";
        for (std::size_t i = 0; i < document_.sections.size(); ++i) {
            out_ += fmt::format("<a href=\"#section-{}\">{}</a> ", i,
                                html_label(document_.sections[i].title));
        }
        out_ += "<a href=\"#provenance\">Provenance</a></nav>\n";
    }

    void add_section(const Section& section, std::size_t index) {
        out_ += fmt::format("<section id=\"section-{}\">\n<h2>{}</h2>\n", index,
                            html_label(section.title));
        for (const std::string& note : section.notes) {
            out_ += "<p class=\"about\">" + xml_text(note) + "</p>\n";
        }
        if (const std::optional<Diagram>& diagram = section.diagram) {
            out_ += fmt::format(
                R"(<div class="scroll"><svg class="flows" role="img" aria-label="Compartments and flows")"
                R"( style="width:{:.0f}px;min-width:{:.0f}px" {}>{}</svg></div>)",
                diagram->width, 0.6 * diagram->width,
                svg_attributes(diagram->width, diagram->height), svg_diagram(*diagram));
        }
        add_parts(section, false);
        if (const std::size_t count = section.count(true); count > 0) {
            out_ += fmt::format("<details><summary>{} {} {}</summary>\n", count,
                                section.count(false) > 0 ? "more" : "",
                                count > 1 ? "figures and tables" : "figure or table");
            add_parts(section, true);
            out_ += "</details>\n";
        }
        out_ += "</section>\n";
    }

    void add_parts(const Section& section, bool minor) {
        const auto add_group = [&](std::string_view name, const auto& parts) {
            out_ += fmt::format("<div class=\"{}\">", name);
            for (const auto& part : parts) {
                if (part.minor == minor) {
                    this->add(part);
                }
            }
            out_ += "</div>\n";
        };
        add_group("plots", section.plots);
        add_group("formulas", section.formula_sets);
        add_group("tables", section.grids);
    }

    void add(const Plot& plot) {
        out_ += fmt::format(R"(<figure id="figure-{0}"><h3>{1}</h3>)"
                            R"(<svg class="plot" role="img" aria-label="{2}" {3}>{4}</svg>)",
                            plot.name, html_label(plot.title), xml_text(label_text(plot.title)),
                            svg_attributes(plot_width, plot_height), svg_plot(plot, true));
        if (plot.needs_legend()) {
            out_ += "<div class=\"legend\">";
            for (std::size_t i = 0; i < plot.legend.size(); ++i) {
                out_ +=
                    fmt::format(R"(<button type="button" data-entry="{}" aria-pressed="true">)"
                                R"(<svg width="{}" height="{}">{}</svg><span>{}</span></button>)",
                                i, sample_width, sample_height, svg_sample(plot, plot.legend[i]),
                                html_label(plot.legend[i].label));
            }
            out_ += "</div>";
        }
        if (!plot.caption.empty()) {
            out_ += "<figcaption>" + html_label(plot.caption) + "</figcaption>";
        }
        out_ += "</figure>\n";
    }

    void add(const FormulaSet& set) {
        out_ += fmt::format("<div class=\"{}\"><h3>{}</h3>\n", set.run_on ? "run-on" : "lines",
                            html_label(set.title));
        for (const Equation& formula : set.formulas) {
            out_ += "<p>" + math_html(mathml_terms(formula)) + "</p>\n";
        }
        out_ += "</div>\n";
    }

    void add(const Grid& grid) {
        const auto class_of = [](const GridColumn& column) {
            return column.kind == GridColumn::Kind::number ? "" : " class=\"text\"";
        };
        out_ +=
            fmt::format(R"(<div id="table-{}"><h3>{}</h3><div class="scroll"><table><thead><tr>)",
                        grid.name, html_label(grid.title));
        for (const GridColumn& column : grid.columns) {
            out_ += fmt::format("<th scope=\"col\"{}>{}</th>", class_of(column),
                                html_label(column.heading));
        }
        out_ += "</tr></thead><tbody>\n";
        for (std::size_t row = 0; row < grid.rows(); ++row) {
            out_ += "<tr>";
            for (const GridColumn& column : grid.columns) {
                out_ += fmt::format("<td{}>{}</td>", class_of(column), cell_html(column, row));
            }
            out_ += "</tr>\n";
        }
        out_ += "</tbody></table></div>";
        out_ += grid.note.empty() ? "" : "<p class=\"about\">" + xml_text(grid.note) + "</p>";
        out_ += "</div>\n";
    }

    static std::string cell_html(const GridColumn& column, std::size_t row) {
        const std::string& cell = column.cells[row];
        switch (column.kind) {
        case GridColumn::Kind::number: return cell.empty() ? "–" : cell;
        case GridColumn::Kind::formula: return math_html(mathml_terms(cell));
        case GridColumn::Kind::label: return html_label(cell);
        default: return xml_text(cell);
        }
    }

    void add_provenance() {
        out_ += "<section id=\"provenance\">\n<h2>Provenance</h2>\n<dl class=\"facts\">\n";
        for (const NamedText& fact : document_.provenance.facts) {
            out_ += fmt::format("<div><dt>{}</dt><dd>{}</dd></div>\n", xml_text(fact.name),
                                xml_text(fact.text));
        }
        out_ += "</dl>\n";
        if (!document_.provenance.pipeline.empty()) {
            out_ += "<details><summary>The pipeline, with its defaults</summary><pre>";
            for (const std::string& line : document_.provenance.pipeline) {
                out_ += xml_text(line) + "\n";
            }
            out_ += "</pre></details>\n";
        }
        out_ += "</section>\n";
    }

    const Document& document_;
    std::string out_;
};

} // namespace

void write_html(const Document& document, const FileSink& sink) {
    sink("report.html", Page(document).write());
}

} // namespace episolve::report
