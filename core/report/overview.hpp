// The results, sorted into runs and comparisons. Stored results and plugins' tables may hold
// anything, so a table counts as of its kind only if it has that kind's columns.
#pragma once

#include "table/results.hpp"

#include <deque>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace episolve::report {

/// The table's kind, or `detail` if it lacks a column of that kind.
TableKind checked_kind(const Table& table);

/// Fills in kinds and origins from names and columns, for results that were stored without them.
void infer_kinds(Results& results);

/// A text cell, or a number exactly.
std::string cell_text(const Column& column, std::size_t row);

/// A name as a label, in which it is mathematics if it is a symbol such as a Greek letter.
std::string name_label(const std::string& name);
/// "degree = 5, pieces = 1".
std::string settings_text(const std::vector<NamedText>& settings);
/// The same as a label, in which Greek names are mathematics.
std::string settings_label(std::vector<NamedText> settings);

struct Run {
    std::string name{};
    /// What readers see: "series, degree = 5", with the name that the user gave its step, if any.
    std::string label{};
    /// The same, and its step's id too if another run has that label.
    std::string distinct_label{};
    std::string status = "ok";
    std::string message{};
    double seconds = missing;
    /// That of its trajectory, if it has one.
    Origin origin{};
    std::vector<const Table*> all_tables{};
    std::map<TableKind, const Table*> tables{};

    [[nodiscard]] bool ok() const { return status == "ok"; }
    /// Null if the run has no such table, or it is empty.
    [[nodiscard]] const Table* table(TableKind kind) const;
};

/// One compared run, with its largest absolute error over the states. That is missing if any is.
struct Score {
    const Run* run = nullptr;
    double error = 0;
    /// The comparison's row for the worst state.
    std::size_t row = 0;
};

struct Comparison {
    const Table* table = nullptr;
    /// Without the reference itself.
    std::vector<Score> scores{};
};

/// The comparison's row for each run's worst state.
Table worst_states(const Comparison& comparison);

/// Refers to the results, which must outlive it.
class Overview {
public:
    explicit Overview(const Results& results);
    Overview(const Overview&) = delete;
    Overview& operator=(const Overview&) = delete;

    [[nodiscard]] const Results& results() const { return results_; }
    [[nodiscard]] const std::deque<Run>& runs() const { return runs_; }
    [[nodiscard]] const std::vector<Comparison>& comparisons() const { return comparisons_; }

    /// Each of these is null if there is none.
    [[nodiscard]] const Table* table(std::string_view name) const;
    [[nodiscard]] const Run* run(std::string_view name) const;
    [[nodiscard]] const ModelDescription* model(std::string_view id) const;

    /// What the user would have readers see for a run's or a step's id, if anything.
    [[nodiscard]] std::optional<std::string> name_given(std::string_view id) const;
    /// That if it is not empty, or else the id.
    [[nodiscard]] std::string name_for(const std::string& id) const;
    /// Whether a step asks to open the report.
    [[nodiscard]] bool has_leading_figure() const;

private:
    [[nodiscard]] std::string label_of(const Run& run) const;
    Run& run_named(std::string_view name);
    void read_statuses(const Table& runs);
    void read_comparison(const Table& table);

    const Results& results_;
    std::map<std::string_view, const Table*> tables_;
    std::deque<Run> runs_;
    std::map<std::string_view, Run*> runs_by_name_;
    std::vector<Comparison> comparisons_;
};

} // namespace episolve::report
