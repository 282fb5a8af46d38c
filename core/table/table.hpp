// The result type: named columns of numbers or text.
//
//     Table peaks("truth.peaks", TableKind::peaks, {"state", "kind", "t", "value"});
//     peaks.add_row({"I", "max", 41.5, 220.25});
//     Table run("truth", TableKind::trajectory);
//     run.add_column("t", std::move(times));
#pragma once

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <initializer_list>
#include <limits>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace episolve {

/// The value of a missing number. JSON writes it as null, and CSV as an empty field.
inline constexpr double missing = std::numeric_limits<double>::quiet_NaN();

/// One value on its way into a row. It does not own its text.
struct Cell {
    double number = missing;
    std::string_view text{};
    bool is_text = false;

    Cell(double value) : number(value) {}
    Cell(std::integral auto value) : number(static_cast<double>(value)) {}
    Cell(std::string_view value) : text(value), is_text(true) {}
    Cell(const std::string& value) : text(value), is_text(true) {}
    Cell(const char* value) : text(value), is_text(true) {}
};

/// Numbers or text, as its first cell decides. Each distinct text is kept once, so a row of text
/// costs 4 bytes and a row of numbers 8.
class Column {
public:
    explicit Column(std::string name, std::vector<double> numbers = {});
    /// Text in bulk: row i holds words[codes[i]].
    Column(std::string name, std::vector<std::string> words, std::vector<std::uint32_t> codes);

    [[nodiscard]] const std::string& name() const { return name_; }
    [[nodiscard]] bool is_text() const { return !codes_.empty(); }
    [[nodiscard]] std::size_t size() const { return is_text() ? codes_.size() : numbers_.size(); }
    /// Empty for a column of text.
    [[nodiscard]] const std::vector<double>& numbers() const { return numbers_; }
    /// `missing` in a column of text.
    [[nodiscard]] double number(std::size_t row) const {
        return is_text() ? missing : numbers_[row];
    }
    /// Empty in a column of numbers. Valid until the next `push`.
    [[nodiscard]] std::string_view text(std::size_t row) const {
        return is_text() ? std::string_view(words_[codes_[row]]) : std::string_view();
    }

    /// Throws std::logic_error for a number among text, or text among numbers.
    void push(const Cell& cell);

private:
    std::string name_;
    std::vector<double> numbers_;
    std::vector<std::uint32_t> codes_;
    std::vector<std::string> words_;
    std::map<std::string, std::uint32_t, std::less<>> code_of_;
};

/// What a table holds, from which a report chooses its figures and layout. The columns named here
/// must be present, and more are welcome.
enum class TableKind {
    plain,        ///< Anything else. It is shown as it is.
    detail,       ///< The same, but folded away: the data behind a figure, a method's workings.
    trajectory,   ///< ID: t, the states, the outputs
    residuals,    ///< ID.residuals: t, the states
    peaks,        ///< ID.peaks: state kind t value
    events,       ///< ID.events: event t
    coefficients, ///< ID.coefficients: from to state power value
    basis,        ///< ID.basis: from to state index value
    intervals,    ///< ID.intervals: from to state radius
    formulas,     ///< ID.formulas: state power formula
    runs,         ///< runs: run method status steps evaluations seconds message
    comparison,   ///< ID: run method state max_abs max_rel ... seconds
    errors,       ///< ID.errors: run, t, and the absolute error of each compared state
    convergence,  ///< ID.convergence: run state error order
};

std::string_view name_of(TableKind kind);
/// The kind of that name, such as the "basis" of a method's own table, or else `detail`.
TableKind table_kind(std::string_view name);

/// A name and its value, as text that a user could have typed: {"degree", "5"}.
struct NamedText {
    std::string name;
    std::string text;
    friend bool operator==(const NamedText&, const NamedText&) = default;
};

/// Where a table came from. Every table sets `step`, but for `runs`.
///
/// Each table of a run sets `step`, `run`, `method` and `model`; its trajectory sets `options`,
/// `changed` and `varied` too. A failed run still gives the rows that it reached.
///
/// The tables of a comparison set `step`, `model` and `reference`. Where the reference is exact or
/// computed, the step adds it as a trajectory `ID.reference` with `step` and `model` but no `run`.
struct Origin {
    /// The step's id: "series".
    std::string step{};
    /// The run's id, which is also its trajectory's name: "series[degree=3]".
    std::string run{};
    std::string method{};
    /// The `id` of one of Results::models.
    std::string model{};
    /// The name of the trajectory that errors are measured against.
    std::string reference{};
    /// The method's options in this run, varied ones included.
    std::vector<NamedText> options{};
    /// Parameters and initial values that differ from the model's description, varied ones
    /// included. Runs with equal `model` and `changed` solve the same problem.
    std::vector<NamedText> changed{};
    /// This run's values of the step's `vary`.
    std::vector<NamedText> varied{};
    /// The date of t = 0 in days since 1970-01-01, if there is one. `add_dates` sets it.
    std::optional<double> day_zero{};
};

/// How a column is to be shown to readers.
struct ColumnNote {
    std::string column{};
    /// In place of its name, unless this is empty.
    std::string heading{};
    /// Whether it holds errors or residuals, where the table's kind does not say so.
    bool holds_errors = false;
};

struct Table {
    std::string name;
    TableKind kind = TableKind::plain;
    /// A heading for readers. The kinds from `trajectory` on need none.
    std::string title;
    Origin origin;
    /// All of one length, and with distinct names.
    std::vector<Column> columns;
    /// Only for the columns that need one.
    std::vector<ColumnNote> notes;

    Table() = default;
    explicit Table(std::string table_name, TableKind table_kind = TableKind::plain,
                   const std::vector<std::string>& column_names = {});

    [[nodiscard]] std::size_t rows() const { return columns.empty() ? 0 : columns[0].size(); }
    [[nodiscard]] const Column* find(std::string_view column) const;
    /// Throws std::out_of_range if there is no such column.
    [[nodiscard]] const Column& at(std::string_view column) const;
    [[nodiscard]] std::vector<std::string> column_names() const;

    /// These throw std::logic_error if the lengths do not match.
    void add_column(std::string column, std::vector<double> numbers);
    void add_column(Column column);
    void add_row(std::initializer_list<Cell> cells);
    void add_row(std::span<const Cell> cells);
    void add_row(std::span<const double> numbers);
};

} // namespace episolve
