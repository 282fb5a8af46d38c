#include "base/text.hpp"
#include "report/characters.hpp"
#include "report/labels.hpp"
#include "report/latex/pictures.hpp"
#include "report/typeset.hpp"
#include "report/writers.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace episolve::report {
namespace {

constexpr std::string_view latex_preamble = R"(% Compile with pdflatex, in this folder.
% Each file that is input below needs only amsmath, booktabs and pgfplots.
\documentclass[a4paper]{article}
\usepackage[margin=2cm]{geometry}
\usepackage{amsmath,booktabs,pgfplots}
\usepackage[font=small,labelfont=bf]{caption}
\pgfplotsset{compat=1.16}
\setlength{\parindent}{0pt}
\setlength{\parskip}{0.6em}
\raggedright
\raggedbottom
% A heading starts a page rather than end one.
\let\plainsection\section
\renewcommand{\section}{\par\vskip 8\baselineskip\penalty0\vskip -8\baselineskip\vskip0pt\plainsection}
\begin{document}
)";

std::string shrunk_to_fit(const std::string& box) {
    return "\\resizebox{\\ifdim\\width>\\linewidth\\linewidth\\else\\width\\fi}{!}{%\n" + box +
           "}\n";
}

/// In running text, so that a line can break between terms, though not within a number.
std::string latex_math(const std::vector<std::string>& terms) {
    return "$\\displaystyle\\binoppenalty=10000 " + join(terms, "\\allowbreak\n  ") + "$";
}

/// Whether its cells are long enough to need several lines.
bool is_prose(const GridColumn& column) {
    return std::any_of(column.cells.begin(), column.cells.end(),
                       [](const std::string& cell) { return cell.size() > 48; });
}

std::string latex_cell(const GridColumn& column, std::size_t row, bool wraps) {
    const std::string& cell = column.cells[row];
    switch (column.kind) {
    case GridColumn::Kind::number: return cell.empty() ? "--" : "$" + latex_number(cell) + "$";
    case GridColumn::Kind::formula: {
        const std::vector<std::string> terms = latex_terms(cell);
        return terms.size() > 1 ? "\\raggedright " + latex_math(terms)
                                : shrunk_to_fit(latex_math(terms));
    }
    case GridColumn::Kind::label: return (wraps ? "\\raggedright " : "") + latex_label(cell, 400);
    default: return (wraps ? "\\raggedright " : "") + latex_text(fitted(cell, 400));
    }
}

/// Above numbers in a wide table, each part of "series, degree = 5" gets a line.
std::string latex_heading(const std::string& heading, std::size_t columns) {
    constexpr std::size_t widest = 40;
    std::vector<std::string> lines;
    std::string_view rest = heading;
    for (std::size_t comma = rest.find(", ");
         columns > 4 && comma != std::string_view::npos && lines.size() < 3;
         comma = rest.find(", ", comma + 1)) {
        if (std::ranges::count(rest.substr(0, comma), '$') % 2 == 0) {
            lines.push_back(latex_label(rest.substr(0, comma), widest));
            rest.remove_prefix(comma + 2);
            comma = 0;
        }
    }
    lines.push_back(latex_label(rest, widest));
    return lines.size() == 1
               ? lines[0]
               : "\\begin{tabular}[b]{@{}r@{}}" + join(lines, "\\\\") + "\\end{tabular}";
}

/// The length of an opening such as "Figure 3a:" or "Table 2.", or 0.
std::size_t own_number(std::string_view title) {
    for (const std::string_view word : {"Figure ", "Fig. ", "Table "}) {
        const std::size_t end = title.find_first_of(": ", word.size());
        const std::string_view number =
            title.substr(0, end).substr(std::min(word.size(), title.size()));
        if (title.starts_with(word) && number.find_first_of("0123456789") <= 1) {
            return std::min(title.size(), end + (end < title.size() && title[end] == ':' ? 1 : 0));
        }
    }
    return 0;
}

/// Whether the author numbers any of these, so that LaTeX must number none.
template <class Part>
bool has_own_numbers(const Document& document, std::vector<Part> Section::*parts) {
    return std::ranges::any_of(document.sections, [&](const Section& section) {
        return std::ranges::any_of(section.*parts,
                                   [](const Part& part) { return own_number(part.title) > 0; });
    });
}

/// A long table becomes several, so that pages can break between them.
std::string latex_table(const Grid& grid) {
    std::vector<std::string> alignments;
    std::vector<std::string> headings;
    bool tall_rows = false;
    for (const GridColumn& column : grid.columns) {
        const bool is_formula = column.kind == GridColumn::Kind::formula;
        alignments.emplace_back(column.kind == GridColumn::Kind::number ? "r"
                                : is_formula                            ? "p{0.75\\linewidth}"
                                : is_prose(column)                      ? "p{0.45\\linewidth}"
                                                                        : "l");
        tall_rows = tall_rows || alignments.back()[0] == 'p';
        headings.push_back(latex_heading(column.heading, grid.columns.size()));
    }
    const std::size_t most_rows = tall_rows ? 14 : 44;
    std::vector<std::string> parts;
    for (std::size_t first = 0; first < grid.rows(); first += most_rows) {
        std::string part = fmt::format("\\begin{{tabular}}{{{}}}\n\\toprule\n{} \\\\\n\\midrule\n",
                                       join(alignments, ""), join(headings, " & "));
        for (std::size_t row = first; row < std::min(first + most_rows, grid.rows()); ++row) {
            std::vector<std::string> cells;
            cells.reserve(grid.columns.size());
            for (std::size_t i = 0; i < grid.columns.size(); ++i) {
                cells.push_back(latex_cell(grid.columns[i], row, alignments[i][0] == 'p'));
            }
            part +=
                join(cells, " & ") + (tall_rows ? " \\tabularnewline\\addlinespace\n" : " \\\\\n");
        }
        parts.push_back(shrunk_to_fit(part + "\\bottomrule\n\\end{tabular}"));
    }
    return join(parts, "\\par\n");
}

std::string latex_formulas(const FormulaSet& set) {
    std::vector<std::string> lines;
    lines.reserve(set.formulas.size());
    for (const Equation& formula : set.formulas) {
        // Only what runs over to a further line keeps the whole indent.
        lines.push_back((lines.empty() || !set.run_on ? "\\hspace*{-2em}" : "") +
                        latex_math(latex_terms(formula)));
    }
    return "{\\par\\raggedright\\leftskip=4em \\parindent=0pt \\parskip=0pt \\lineskip=1ex "
           "\\lineskiplimit=1ex\n\\smallskip\n" +
           join(lines, set.run_on ? ",\\quad\n" : "\\par\n") + "\\par\\smallskip}\n";
}

class Article {
public:
    Article(const Document& document, const FileSink& sink)
        : document_(document), sink_(sink),
          numbers_figures_(!has_own_numbers(document, &Section::plots)),
          numbers_tables_(!has_own_numbers(document, &Section::grids)) {}

    void write() {
        text_ = latex_preamble;
        text_ += "{\\LARGE " + prose(document_.title) + "\\par}\n\n";
        for (const std::string& paragraph : document_.paragraphs) {
            text_ += latex_label(paragraph, longest_text) + "\\par\n";
        }
        for (const Statement& statement : document_.verdict) {
            text_ +=
                fmt::format("\\textbf{{{}:}} {}\\par\n", statement.topic, label(statement.text));
        }
        if (const std::size_t count = document_.warnings.size(); count > 0) {
            add_entry("Warnings", fmt::format("{}, listed at the end", count));
        }
        for (const Section& section : document_.sections) {
            add_section(section);
        }
        text_ += document_.warnings.empty() ? "" : "\n\\section{Warnings}\n";
        for (const std::string& warning : document_.warnings) {
            text_ += prose(warning) + "\\par\n";
        }
        add_provenance();
        sink_("report.tex", text_ + "\\end{document}\n");
    }

private:
    /// TeX reads a line into a buffer of fixed size.
    static std::string prose(const std::string& text) { return latex_text(fitted(text, 2000)); }
    static std::string label(std::string_view text) { return latex_label(text, 2000); }

    static std::string caption(std::string_view kind, bool is_numbered, std::string_view title,
                               const std::string& more) {
        const std::size_t number = own_number(title);
        const bool is_ended =
            title.empty() || std::string_view(".?!:").find(title.back()) != std::string_view::npos;
        return fmt::format("\\captionof{}{{{}}}{{{}{}{}{}}}", is_numbered ? "" : "*", kind,
                           number > 0 ? "\\textbf{" + label(title.substr(0, number)) + "}" : "",
                           label(title.substr(number)), is_ended ? "" : ".",
                           more.empty() ? "" : " " + label(more));
    }

    void add_entry(const std::string& topic, const std::string& text) {
        text_ += fmt::format("\\textbf{{{}:}} {}\\par\n", prose(topic), prose(text));
    }

    /// Writes a part's own file, and gives the line that inputs it.
    [[nodiscard]] std::string input(const std::string& path, const std::string& content) const {
        sink_(path + ".tex", content);
        return "\\input{" + path + ".tex}";
    }

    void add_section(const Section& section) {
        std::string body;
        for (const std::string& note : section.notes) {
            body += prose(note) + "\\par\\nopagebreak\n";
        }
        if (const std::optional<Diagram>& diagram = section.diagram) {
            body += "\\begin{center}\n" +
                    input("figures/" + diagram->name, shrunk_to_fit(latex_diagram(*diagram))) +
                    "\n\\end{center}\n";
        }
        bool row_ends = true;
        for (const Plot& plot : section.plots) {
            const std::string line = input("figures/" + plot.name, latex_plot(plot));
            if (!plot.minor) {
                body += fmt::format(
                    "\\begin{{minipage}}[t]{{0.48\\linewidth}}\\vspace{{0pt}}\\centering\n"
                    "{}\n{}\\medskip\n"
                    "\\end{{minipage}}\\hspace{{0.01\\linewidth}}\n",
                    line, caption("figure", numbers_figures_, plot.title, plot.caption));
                row_ends = !row_ends;
                body += row_ends ? "\n" : "";
            }
        }
        for (const FormulaSet& set : section.formula_sets) {
            const std::string line = input("equations/" + set.name, latex_formulas(set));
            if (!set.minor) {
                body += fmt::format("\n\\subsubsection*{{{}}}\n{}\n", label(set.title), line);
            }
        }
        for (const Grid& grid : section.grids) {
            const std::string line = input("tables/" + grid.name, latex_table(grid));
            if (!grid.minor) {
                body += fmt::format("\n\\begin{{center}}\\small\n\\parbox{{\\linewidth}}{{"
                                    "{}}}\\\\*[1ex]\n{}\n\\end{{center}}\n",
                                    caption("table", numbers_tables_, grid.title, grid.note), line);
            }
        }
        if (section.shows_in_print()) {
            text_ += fmt::format("\n\\section{{{}}}\n{}", label(section.title), body);
        }
    }

    void add_provenance() {
        text_ += "\n\\section{Provenance}\n";
        for (const NamedText& fact : document_.provenance.facts) {
            add_entry(fact.name, fact.text);
        }
        text_ += "{\\ttfamily\\frenchspacing\\footnotesize\\setlength{\\parskip}{0pt}\\medskip\n";
        for (const std::string& line : document_.provenance.pipeline) {
            text_ += fmt::format("\\hspace*{{{}ex}}{}\\par\n", line.find_first_not_of(' '),
                                 prose(std::string(trim(line))));
        }
        text_ += "}\n";
    }

    const Document& document_;
    const FileSink& sink_;
    bool numbers_figures_, numbers_tables_;
    std::string text_;
};

} // namespace

void write_latex(const Document& document, const FileSink& sink) {
    Article(document, sink).write();
}

} // namespace episolve::report
