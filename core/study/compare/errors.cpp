#include "study/compare/errors.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>

namespace episolve {
namespace {

/// Unlike std::max, it keeps a NaN.
double worse_of(double a, double b) { return std::isnan(a) || a > b ? a : b; }

/// What the runs of one convergence study share, or nothing if this one does not vary `step`.
std::optional<std::string> study_of(const ComparedColumn& column) {
    const PlannedRun& run = *column.run;
    std::string study = run.step + '\n' + column.name + '\n' + run.changes_label;
    bool varies_step = false;
    for (const NamedText& varied : run.varied) {
        varies_step = varies_step || varied.name == "step";
        study += varied.name == "step" ? "" : '\n' + varied.text;
    }
    return varies_step && !std::isnan(run.method.value("step")) ? std::optional(study)
                                                                : std::nullopt;
}

} // namespace

RowPairs rows_in_common(const Table& run, const Table& reference) {
    const std::vector<double>& ours = run.at("t").numbers();
    const std::vector<double>& theirs = reference.at("t").numbers();
    RowPairs rows;
    for (std::size_t i = 0, j = 0; i < ours.size() && j < theirs.size();) {
        if (ours[i] == theirs[j]) {
            rows.emplace_back(i++, j++);
        } else {
            ++(ours[i] < theirs[j] ? i : j);
        }
    }
    return rows;
}

ErrorMeasures measure_errors(const Column& run, const Column& reference, const RowPairs& rows) {
    if (rows.empty()) {
        return {};
    }
    ErrorMeasures measures{.max_abs = 0, .sum_abs = 0};
    std::optional<double> max_rel;
    // The wider exponent holds the square of any double.
    long double error_squares = 0;
    long double reference_squares = 0;
    double peak = -HUGE_VAL;
    for (const auto& [i, j] : rows) {
        const double exact = reference.number(j);
        // An increase has no value in the first row.
        if (i == 0 && rows.size() > 1 && std::isnan(exact) && std::isnan(run.number(i))) {
            continue;
        }
        const double error = std::abs(run.number(i) - exact);
        measures.max_abs = worse_of(measures.max_abs, error);
        measures.sum_abs += error;
        error_squares += static_cast<long double>(error) * error;
        reference_squares += static_cast<long double>(exact) * exact;
        if (exact != 0) {
            max_rel = worse_of(max_rel.value_or(0), error / std::abs(exact));
        }
        if (exact > peak) {
            peak = exact;
            measures.at_peak = error;
        }
    }
    measures.max_rel = max_rel.value_or(missing);
    measures.rel_l2 =
        error_squares == 0 ? 0 : static_cast<double>(std::sqrt(error_squares / reference_squares));
    return measures;
}

Table comparison_table(const std::string& name, std::span<const ComparedColumn> compared) {
    std::vector<std::string> columns{"run", "method", "state"};
    for (const ErrorMeasureName& measure : error_measure_names) {
        columns.emplace_back(measure.name);
    }
    columns.emplace_back("seconds");
    Table table(name, TableKind::comparison, columns);
    for (const ComparedColumn& column : compared) {
        std::vector<Cell> row{column.run->id, column.run->method.name(), column.name};
        for (const ErrorMeasureName& measure : error_measure_names) {
            row.emplace_back(column.errors.*measure.value);
        }
        row.emplace_back(column.seconds);
        table.add_row(std::span<const Cell>(row));
    }
    return table;
}

Table convergence_table(const std::string& name, std::span<const ComparedColumn> compared) {
    Table table(name, TableKind::convergence, {"run", "state", "error", "order", "step"});
    std::map<std::string, const ComparedColumn*> latest;
    for (const ComparedColumn& column : compared) {
        const std::optional<std::string> study = study_of(column);
        if (!study) {
            continue;
        }
        const double step = column.run->method.value("step");
        const ComparedColumn* before = std::exchange(latest[*study], &column);
        const double order = before == nullptr
                                 ? missing
                                 : std::log(before->errors.max_abs / column.errors.max_abs) /
                                       std::log(before->run->method.value("step") / step);
        table.add_row({column.run->id, column.name, column.errors.max_abs,
                       std::isfinite(order) ? order : missing, step});
    }
    return table;
}

} // namespace episolve
