// All that a pipeline found. A report is a function of this alone.
#pragma once

#include "table/figure.hpp"
#include "table/table.hpp"

#include <deque>
#include <string>
#include <string_view>
#include <vector>

namespace episolve {

/// An empty `from` or `to` is the outside.
struct FlowText {
    std::string from, to, rate;
    /// Each is empty unless it is given.
    std::string count{}, stages{};
    /// The states that it drains and fills, without labels or numbers.
    std::vector<std::string> sources{}, targets{};
    /// Empty unless it is given.
    std::string noise{};
    friend bool operator==(const FlowText&, const FlowText&) = default;
};

/// A dimension with its labels, or an array with its dimensions.
struct NamedList {
    std::string name;
    std::vector<std::string> items;
    friend bool operator==(const NamedList&, const NamedList&) = default;
};

/// A model as its author wrote it, with groups not expanded. Expressions are in the model
/// language, and are typeset; what does not parse ("table of 12 rows") is shown as text.
struct ModelDescription {
    /// Unique in the results: the model's name, with a suffix if two models share one.
    std::string id{};
    std::string summary{}, citation{};
    /// The labels of a plain list of groups. Named dimensions are in `dimensions` instead.
    std::vector<std::string> groups{};
    std::vector<NamedList> dimensions{};
    /// With named dimensions: those of each state, count and output. Its columns lie in order,
    /// with the last dimension running fastest.
    std::vector<NamedList> shapes{};
    /// Every state, in order, with its initial value.
    std::vector<NamedText> initial{};
    std::vector<NamedText> parameters{};
    std::vector<NamedText> lets{};
    std::vector<FlowText> flows{};
    /// A line each: "S, I along age: 1/5".
    std::vector<std::string> moves{};
    /// Each state's whole derivative, its flows included. Empty for an opaque model.
    std::vector<NamedText> equations{};
    /// Of Caputo derivatives, by state. One without a name is for every state, and later ones win.
    std::vector<NamedText> orders{};
    /// What delays read before the start.
    std::vector<NamedText> history{};
    std::vector<NamedText> outputs{};
    std::vector<std::string> infected{};
    /// A line each: "at t = 30: set beta = 0.2".
    std::vector<std::string> events{};

    /// Of the derivative on the left of an equation: empty for an ordinary one, and "order" if it
    /// differs among the state's groups.
    [[nodiscard]] std::string order_of(std::string_view state) const;
    friend bool operator==(const ModelDescription&, const ModelDescription&) = default;
};

/// A sentence for the verdict that opens a report and the terminal summary: "R0 is 2.5.", or a
/// missed expectation. Which run was most accurate or fastest, and which failed or is unreliable,
/// is read from the tables and needs no finding.
struct Finding {
    enum class Level { note, good, warning, failure };
    Level level = Level::note;
    std::string text{};
};

/// The user's choices of what a report shows. They are stored, so that it can be written again.
struct Presentation {
    static constexpr int most_digits = 17;
    /// Significant digits in tables for readers; 0 leaves them to the report. JSON and CSV always
    /// hold every digit.
    int digits = 0;
    /// The tables to show, where `*` stands for any text. Empty leaves the choice to the report.
    std::vector<std::string> tables{};
    /// The author's own words, which open the report. A blank line parts paragraphs.
    std::string text{};
    /// What readers see in place of a run's or a step's id.
    std::vector<NamedText> names{};
    /// Digits for the columns that each pattern matches, in place of `digits`.
    std::vector<NamedText> column_digits{};
};

struct Results {
    std::string title;
    /// In the order made, with distinct names. Adding one keeps references to the others valid.
    std::deque<Table> tables;
    /// Beyond those that a report derives from the kinds of tables.
    std::vector<Figure> figures;
    std::vector<Finding> findings;
    std::vector<std::string> warnings;
    std::vector<ModelDescription> models;
    Presentation presentation;
    /// The text of a JSON object: versions, the kernel kind, and under "pipeline" the pipeline
    /// with its defaults.
    std::string provenance = "{}";

    [[nodiscard]] const Table* find(std::string_view name) const;
    [[nodiscard]] Table* find(std::string_view name);
    /// Throws std::logic_error if the name is taken.
    Table& add(Table table);
};

} // namespace episolve
