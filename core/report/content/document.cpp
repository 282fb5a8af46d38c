#include "report/content/document.hpp"

#include "base/text.hpp"
#include "report/characters.hpp"
#include "report/content/sections.hpp"
#include "report/files.hpp"
#include "report/labels.hpp"
#include "report/plot/layers.hpp"
#include "report/plot/thin.hpp"

#include <algorithm>
#include <iterator>
#include <set>
#include <sstream>

namespace episolve::report {
namespace {

constexpr std::string_view chosen_title = "Chosen figures and tables";
constexpr std::size_t fewest_points = 200;
constexpr std::size_t usual_rows = 41;
constexpr std::size_t chosen_rows = 1001;

/// Sections under the ids of their steps, in order of importance.
class Outline {
public:
    Outline(const Results& results, std::map<std::string, std::string> step_kinds)
        : results_(results),
          overview_(results), context_{overview_,
                                       style_for(overview_, results.presentation.tables.empty()
                                                                ? usual_rows
                                                                : chosen_rows)},
          step_kinds_(std::move(step_kinds)) {}

    std::vector<Section> build() && {
        if (overview_.has_leading_figure()) {
            section_of("");
        }
        for (const Figure& figure : results_.figures) {
            if (figure.rank == Rank::leading) {
                section_of(figure.step);
            }
        }
        std::ranges::move(model_sections(context_), std::back_inserter(sections_));
        section_of("").title = chosen_title;
        for (const Comparison& comparison : overview_.comparisons()) {
            section_of(comparison.table->name) = comparison_section(context_, comparison);
        }
        add_other_steps();
        add_solutions();
        for (const bool leading : {true, false}) {
            for (const Figure& figure : results_.figures) {
                if ((figure.rank == Rank::leading) == leading) {
                    section_of(figure.step).add(plot_of(figure, overview_));
                }
            }
        }
        for (const Table& table : results_.tables) {
            if (table.kind == TableKind::runs) {
                GridStyle style = context_.style;
                style.most_rows = chosen_rows;
                sections_.push_back({.title = "Runs", .grids = {grid_of(table, style)}});
                sections_.back().grids[0].minor = table.rows() > 40;
            }
        }
        tell_titles_apart();
        if (!results_.presentation.tables.empty()) {
            keep_chosen_tables();
        }
        for (Section& section : sections_) {
            std::erase_if(section.grids, [](const Grid& grid) { return grid.rows() == 0; });
        }
        std::erase_if(sections_, [](const Section& section) {
            return section.notes.empty() && section.count(false) + section.count(true) == 0;
        });
        return std::move(sections_);
    }

private:
    /// "Fit: deaths", or just the name that the user gave the step.
    [[nodiscard]] std::string title_of_step(const std::string& step) const {
        const auto kind = step_kinds_.find(step);
        if (overview_.name_for(step) != step || kind == step_kinds_.end()) {
            return overview_.name_for(step);
        }
        const std::string noun = kind->second == "analyze" ? "Analysis"
                                 : kind->second == "infer" ? "Posterior"
                                                           : capitalised(kind->second);
        return step == kind->second ? noun : noun + ": " + step;
    }

    Section& section_of(const std::string& step) {
        const auto [entry, is_new] = index_of_.emplace(step, sections_.size());
        if (is_new) {
            sections_.push_back({.title = title_of_step(step)});
        }
        return sections_[entry->second];
    }

    /// Steps that were given one name get their ids too.
    void tell_titles_apart() {
        std::map<std::string, int> counts;
        for (const Section& section : sections_) {
            ++counts[section.title];
        }
        for (const auto& [step, index] : index_of_) {
            std::string& title = sections_[index].title;
            title += counts[title] > 1 && !step.empty() ? " (" + step + ")" : "";
        }
    }

    void add_other_steps() {
        for (const Table& table : results_.tables) {
            const TableKind kind = checked_kind(table);
            if (table.origin.run.empty() &&
                (kind == TableKind::plain || kind == TableKind::detail)) {
                // A table of no step is one that the user asked for.
                const bool requested = table.origin.step.empty();
                GridStyle style = context_.style;
                style.most_rows = requested ? chosen_rows : style.most_rows;
                Grid grid = grid_of(table, style);
                grid.minor =
                    !requested && (kind == TableKind::detail || grid.rows() < table.rows());
                section_of(table.origin.step).grids.push_back(std::move(grid));
            }
        }
    }

    void add_solutions() {
        std::set<const Run*> compared;
        for (const Comparison& comparison : overview_.comparisons()) {
            for (const Score& score : comparison.scores) {
                compared.insert(score.run);
            }
        }
        std::vector<Runs> steps;
        for (const Run& run : overview_.runs()) {
            if (steps.empty() || run.origin.step.empty() ||
                steps.back()[0]->origin.step != run.origin.step) {
                steps.emplace_back();
            }
            steps.back().push_back(&run);
        }
        // A comparison shows each state apart, so each problem's first run is shown whole as well.
        std::set<std::string> problems;
        for (const Runs& runs : steps) {
            const Run& first = *runs[0];
            const std::string problem = first.origin.model + settings_text(first.origin.changed);
            const bool leads = runs.size() == 1 && first.ok() && problems.insert(problem).second;
            section_of(first.origin.step.empty() ? first.name : first.origin.step) =
                solution_section(context_, runs, compared.contains(&first) && !leads);
        }
    }

    void keep_chosen_tables() {
        const auto is_chosen = [&](const std::string& name) {
            const std::vector<std::string>& patterns = results_.presentation.tables;
            return std::any_of(patterns.begin(), patterns.end(),
                               [&](const std::string& pattern) { return matches(pattern, name); });
        };
        std::set<std::string> shown;
        for (Section& section : sections_) {
            std::erase_if(section.grids, [&](const Grid& grid) {
                return !is_chosen(grid.name) && &section != &section_of("");
            });
            for (Grid& grid : section.grids) {
                grid.minor = false;
                shown.insert(grid.name);
            }
        }
        for (const Table& table : results_.tables) {
            if (is_chosen(table.name) && !shown.contains(table.name)) {
                section_of(table.origin.step).grids.push_back(grid_of(table, context_.style));
            }
        }
    }

    const Results& results_;
    Overview overview_;
    Context context_;
    std::map<std::string, std::string> step_kinds_;
    std::vector<Section> sections_;
    std::map<std::string, std::size_t> index_of_;
};

/// Visits each series with its share of `most` points: fewer in a minor plot, and all that it has
/// in a plot that the user asked for.
template <class Visit>
void with_each_share(std::vector<Section>& sections, std::size_t most, Visit visit) {
    for (Section& section : sections) {
        for (Plot& plot : section.plots) {
            const std::size_t share = plot.minor ? most / 4 : most;
            for (Series& series : plot.series) {
                visit(series, section.title == chosen_title ? series.points.size() : share);
            }
        }
    }
}

/// Keeps a page small however many long series it has. Thinning a thinned series would leave it
/// uneven, so the share is settled first.
void ration_points(std::vector<Section>& sections) {
    constexpr std::size_t budget = 40'000;
    const auto total_with = [&](std::size_t most) {
        std::size_t total = 0;
        with_each_share(sections, most, [&](const Series& series, std::size_t share) {
            total += std::min(series.points.size(), share);
        });
        return total;
    };
    std::size_t most = most_points;
    while (most * 3 / 4 >= fewest_points && total_with(most) > budget) {
        most = most * 3 / 4;
    }
    with_each_share(sections, most, thin);
}

/// Whether both have one subject and one cause: "a failed: why" and "a: why".
bool repeats(std::string_view warning, const Statement& statement) {
    std::string_view text = statement.text;
    const std::size_t colon = text.find(": ");
    if (colon == std::string_view::npos) {
        return false;
    }
    text.remove_suffix(text.ends_with('.') && !warning.ends_with('.') ? 1 : 0);
    return warning.starts_with(text.substr(0, colon)) && warning.ends_with(text.substr(colon));
}

/// Puts a run's label in place of the id that opens "a: why" or "a failed: why".
void name_subject(std::string& warning, const Overview& overview) {
    const std::size_t end = std::min(warning.find(": "), warning.find(" failed: "));
    if (const Run* run = overview.run(std::string_view(warning).substr(0, end))) {
        warning.replace(0, end, label_text(run->distinct_label));
    }
}

/// Blank lines part them.
std::vector<std::string> paragraphs_of(const std::string& text) {
    std::vector<std::string> paragraphs(1);
    std::istringstream lines(text);
    for (std::string line; std::getline(lines, line);) {
        if (trim(line).empty()) {
            paragraphs.emplace_back();
        } else {
            paragraphs.back().append(paragraphs.back().empty() ? "" : " ").append(trim(line));
        }
    }
    std::erase(paragraphs, "");
    return paragraphs;
}

void name_files(std::vector<Section>& sections) {
    FileNames figures;
    FileNames tables;
    FileNames equations;
    for (Section& section : sections) {
        if (section.diagram) {
            section.diagram->name = figures.plain(section.diagram->name);
        }
        for (Plot& plot : section.plots) {
            plot.name = figures.plain(plot.name);
        }
        for (FormulaSet& set : section.formula_sets) {
            set.name = equations.plain(set.name);
        }
        for (Grid& grid : section.grids) {
            grid.name = tables.plain(grid.name);
        }
    }
}

} // namespace

void Section::add(Plot plot) {
    if (plot.finish()) {
        plots.push_back(std::move(plot));
    }
}

std::size_t Section::count(bool minor) const {
    const auto in = [&](const auto& parts) {
        return static_cast<std::size_t>(std::count_if(
            parts.begin(), parts.end(), [&](const auto& part) { return part.minor == minor; }));
    };
    return in(plots) + in(formula_sets) + in(grids);
}

std::vector<std::string> unmatched_table_patterns(const Results& results) {
    std::vector<std::string> patterns = results.presentation.tables;
    for (const Section& section :
         patterns.empty() ? std::vector<Section>() : Outline(results, {}).build()) {
        for (const Grid& grid : section.grids) {
            std::erase_if(patterns,
                          [&](const std::string& each) { return matches(each, grid.name); });
        }
    }
    return patterns;
}

Document document_of(const Results& results) {
    constexpr std::size_t most_warnings = 1000;
    const Provenance provenance = provenance_of(results.provenance);
    const Overview overview(results);
    Document document{results.title.empty() ? "Results" : results.title,
                      paragraphs_of(results.presentation.text),
                      verdict_of(overview, Naming::labels),
                      results.warnings,
                      Outline(results, provenance.step_kinds).build(),
                      provenance};
    for (const Statement& statement : verdict_of(overview, Naming::ids)) {
        std::erase_if(document.warnings,
                      [&](const std::string& warning) { return repeats(warning, statement); });
    }
    if (const std::size_t count = document.warnings.size(); count > most_warnings) {
        document.warnings.resize(most_warnings);
        document.warnings.push_back("and " + std::to_string(count - most_warnings) + " more");
    }
    for (std::string& warning : document.warnings) {
        name_subject(warning, overview);
    }
    ration_points(document.sections);
    name_files(document.sections);
    return document;
}

} // namespace episolve::report
