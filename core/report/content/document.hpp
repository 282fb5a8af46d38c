// What a report says, in no format yet. Writers lay this out and decide nothing.
#pragma once

#include "report/content/diagram.hpp"
#include "report/grid.hpp"
#include "report/json/provenance.hpp"
#include "report/plot/plot.hpp"
#include "report/verdict.hpp"

#include <optional>
#include <string>
#include <vector>

namespace episolve::report {

/// `name` and `value` are in the model language.
struct Equation {
    /// S, dS/dt, S(t), S(0), and S(t₀) for a start that may not be 0.
    enum class Left { name, derivative, function_of_time, initial_value, value_at_start };
    std::string name{};
    std::string value{};
    Left left = Left::name;
    /// Whether terms were left out at the end.
    bool continues = false;
    /// Of a derivative, which it makes a Caputo derivative.
    std::string order{};
};

struct FormulaSet {
    /// Also its file's name.
    std::string name{};
    std::string title{};
    std::vector<Equation> formulas{};
    /// Short formulas run on in a line, and others get a line each.
    bool run_on = false;
    bool minor = false;
};

struct Section {
    std::string title{};
    std::vector<std::string> notes{};
    std::optional<Diagram> diagram{};
    std::vector<Plot> plots{};
    std::vector<FormulaSet> formula_sets{};
    std::vector<Grid> grids{};

    /// Finishes the plot, and keeps it if it shows anything.
    void add(Plot plot);
    /// How many of its parts are, or are not, minor.
    [[nodiscard]] std::size_t count(bool minor) const;
    /// Whether a format that cannot fold has anything to show.
    [[nodiscard]] bool shows_in_print() const { return count(false) > 0 || count(true) == 0; }
};

/// Of the author's own text, in bytes.
inline constexpr std::size_t longest_text = 20'000;

struct Document {
    std::string title;
    /// The author's own.
    std::vector<std::string> paragraphs;
    std::vector<Statement> verdict;
    std::vector<std::string> warnings;
    /// The models, requested plots, comparisons, other steps, solutions, and the list of runs. If
    /// any steps have leading figures, the requested plots and those steps come first.
    std::vector<Section> sections;
    Provenance provenance;
};

/// Those of the chosen tables that nothing in the report answers to.
std::vector<std::string> unmatched_table_patterns(const Results& results);

/// Parts get names that are fit for files, and distinct.
Document document_of(const Results& results);

} // namespace episolve::report
