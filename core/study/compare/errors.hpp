// The measures of a run's error, and the tables that hold them.
#pragma once

#include "study/solve/run.hpp"
#include "table/table.hpp"

#include <span>
#include <string>
#include <utility>
#include <vector>

namespace episolve {

/// Of one column of one run. All are missing for a run that failed.
struct ErrorMeasures {
    double max_abs = missing;
    /// Missing also where the reference is zero throughout.
    double max_rel = missing;
    double sum_abs = missing;
    double rel_l2 = missing;
    double at_peak = missing;
    double max_residual = missing;
};

struct ErrorMeasureName {
    const char* name;
    double ErrorMeasures::*value;
    const char* help;
};

/// In the order of the table's columns.
inline constexpr ErrorMeasureName error_measure_names[] = {
    {"max_abs", &ErrorMeasures::max_abs, "The largest absolute error."},
    {"max_rel", &ErrorMeasures::max_rel, "The largest relative error."},
    {"sum_abs", &ErrorMeasures::sum_abs, "The sum of the absolute errors."},
    {"rel_l2", &ErrorMeasures::rel_l2, "The error's Euclidean norm over the reference's."},
    {"at_peak", &ErrorMeasures::at_peak, "The absolute error where the reference is largest."},
    {"max_residual", &ErrorMeasures::max_residual, "The largest residual."}};

struct ComparedColumn {
    const PlannedRun* run = nullptr;
    std::string name;
    ErrorMeasures errors{};
    double seconds = missing;
};

/// The rows at which two trajectories have the same time.
using RowPairs = std::vector<std::pair<std::size_t, std::size_t>>;
RowPairs rows_in_common(const Table& run, const Table& reference);

/// All but the residual.
ErrorMeasures measure_errors(const Column& run, const Column& reference, const RowPairs& rows);

Table comparison_table(const std::string& name, std::span<const ComparedColumn> compared);
/// It has no rows unless some runs vary the option `step`.
Table convergence_table(const std::string& name, std::span<const ComparedColumn> compared);

} // namespace episolve
