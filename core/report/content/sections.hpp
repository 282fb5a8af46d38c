// The builders of a document's sections, and what they share.
#pragma once

#include "report/content/document.hpp"
#include "report/overview.hpp"

#include <functional>
#include <span>

namespace episolve::report {

using Runs = std::vector<const Run*>;

struct Context {
    const Overview& overview;
    GridStyle style;
};

Section model_section(const Context& context, const ModelDescription& model);
/// One for each model. A variant of an earlier one shows only what differs.
std::vector<Section> model_sections(const Context& context);
/// The runs of one step. With `seen`, their curves were already shown, and are folded away.
Section solution_section(const Context& context, const Runs& runs, bool seen);
Section comparison_section(const Context& context, const Comparison& comparison);
/// Polynomials and their quotients as formulas, coefficients as tables and their decay as a figure.
void add_polynomials(const Context& context, const Runs& runs, Section& section);

/// A state or an output, with a column for each group if it has groups.
struct Quantity {
    std::string name;
    std::vector<std::string> columns;
    bool is_state = true;
    /// Its named dimensions, of which the last runs fastest through the columns.
    std::vector<const NamedList*> dimensions{};

    /// The columns that have one label of one dimension.
    [[nodiscard]] std::vector<std::string> slice(std::size_t dimension, std::size_t label) const;
};

/// For many runs that differ in one number: each quantity's last value against that number, and if
/// it is an option of the method, the residual too.
void add_against_varied(const Runs& runs, std::span<const Quantity> quantities, Section& section);

std::vector<Quantity> quantities_of(const Overview& overview, const Table& trajectory);
/// The sum of the columns against t. Empty if the table or a column is absent.
std::vector<Point> total_curve(const Table* table, std::span<const std::string> columns);
/// The largest of the columns against t, over these rows.
std::vector<Point> worst_curve(const Table& table, std::span<const std::string> columns,
                               std::span<const std::size_t> rows);
/// The columns of numbers other than t.
std::vector<std::string> value_columns(const Table& table);
std::vector<std::size_t> all_rows(const Table& table);

/// Adds a series for each run, or for an even sample of many, with its label.
void add_runs(Plot& plot, const Runs& runs, const std::function<Series(const Run&)>& series_of);

/// A column for each label, with the times of the first curve down the side.
Grid side_by_side(const std::vector<std::pair<std::string, std::vector<Point>>>& curves,
                  TableKind kind, const Runs& runs, const GridStyle& style);

/// A run's label, shortened to its varied values if all these runs are of one step.
std::string label_of(const Run& run, const Runs& runs);
/// The axis of time for these runs, with dates if they have an origin.
Scale time_scale(const Runs& runs);

/// How many quantities get figures or tables of their own, and how many runs share one.
inline constexpr std::size_t most_panels = 6;
inline constexpr std::size_t most_curves = 14;

} // namespace episolve::report
