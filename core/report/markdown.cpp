#include "base/text.hpp"
#include "report/labels.hpp"
#include "report/typeset.hpp"
#include "report/writers.hpp"

#include <fmt/core.h>

namespace episolve::report {
namespace {

std::string markdown_table(const Grid& grid) {
    std::string out;
    const auto add_row = [&](const auto& cell_of) {
        for (const GridColumn& column : grid.columns) {
            out += "| " + cell_of(column) + " ";
        }
        out += "|\n";
    };
    add_row([](const GridColumn& column) { return markdown_label(column.heading); });
    add_row([](const GridColumn& column) {
        return std::string(column.kind == GridColumn::Kind::number ? "--:" : ":--");
    });
    for (std::size_t row = 0; row < grid.rows(); ++row) {
        add_row([&](const GridColumn& column) {
            const std::string& cell = column.cells[row];
            switch (column.kind) {
            case GridColumn::Kind::number: return cell.empty() ? std::string("–") : cell;
            case GridColumn::Kind::formula: return markdown_math(join(latex_terms(cell), " "));
            case GridColumn::Kind::label: return markdown_label(cell);
            default: return markdown_text(cell);
            }
        });
    }
    return out;
}

class MarkdownReport {
public:
    explicit MarkdownReport(const Document& document) {
        add("# " + markdown_text(document.title) + "\n");
        for (const std::string& paragraph : document.paragraphs) {
            add(markdown_label(paragraph) + "\n");
        }
        std::string verdict;
        for (const Statement& statement : document.verdict) {
            verdict +=
                fmt::format("- **{}:** {}\n", statement.topic, markdown_label(statement.text));
        }
        std::string warnings;
        for (const std::string& warning : document.warnings) {
            warnings += "- " + markdown_text(warning) + "\n";
        }
        if (!warnings.empty()) {
            verdict +=
                fmt::format("- **Warnings:** {}, listed at the end\n", document.warnings.size());
        }
        add(verdict);
        for (const Section& section : document.sections) {
            add_section(section);
        }
        add(warnings.empty() ? "" : "## Warnings\n\n" + warnings);
        add_provenance(document.provenance);
    }

    [[nodiscard]] const std::string& text() const { return text_; }

private:
    /// A block ends in a line break.
    void add(const std::string& block) {
        text_ += text_.empty() || block.empty() ? block : "\n" + block;
    }

    void add_prose(const std::string& prose) {
        add(prose.empty() ? "" : markdown_text(prose) + "\n");
    }
    void add_heading(const std::string& title) { add("### " + markdown_label(title) + "\n"); }

    void add_image(const std::string& title, const std::string& name) {
        add(fmt::format("![{}](figures/{}.svg)\n", markdown_text(label_text(title)), name));
    }

    void add_section(const Section& section) {
        if (!section.shows_in_print()) {
            return;
        }
        add("## " + markdown_label(section.title) + "\n");
        for (const std::string& note : section.notes) {
            add_prose(note);
        }
        if (section.diagram) {
            add_image("Compartments and flows", section.diagram->name);
        }
        for (const Plot& plot : section.plots) {
            if (!plot.minor) {
                add_image(plot.title, plot.name);
                add(plot.caption.empty() ? "" : markdown_label(plot.caption) + "\n");
            }
        }
        for (const FormulaSet& set : section.formula_sets) {
            if (!set.minor) {
                add_formulas(set);
            }
        }
        for (const Grid& grid : section.grids) {
            if (!grid.minor) {
                add_heading(grid.title);
                add(markdown_table(grid));
                add_prose(grid.note);
            }
        }
    }

    void add_formulas(const FormulaSet& set) {
        std::vector<std::string> lines;
        lines.reserve(set.formulas.size());
        for (const Equation& formula : set.formulas) {
            const std::string math = markdown_math(join(latex_terms(formula), " "));
            lines.push_back(set.run_on ? math : "$" + math + "$");
        }
        add_heading(set.title);
        add(join(lines, set.run_on ? ", " : "\n\n") + "\n");
    }

    void add_provenance(const Provenance& provenance) {
        add("## Provenance\n");
        std::string facts;
        for (const NamedText& fact : provenance.facts) {
            facts += fmt::format("- {}: {}\n", markdown_text(fact.name), markdown_text(fact.text));
        }
        add(facts);
        // No line of this YAML can start with a backtick, so none can close the block.
        add(provenance.pipeline.empty()
                ? ""
                : "```yaml\n" + join(provenance.pipeline, "\n") + "\n```\n");
    }

    std::string text_;
};

} // namespace

void write_markdown(const Document& document, const FileSink& sink) {
    sink("report.md", MarkdownReport(document).text());
}

} // namespace episolve::report
