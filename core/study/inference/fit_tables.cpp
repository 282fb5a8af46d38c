#include "study/inference/fit_tables.hpp"

#include "base/text.hpp"

#include <fmt/core.h>

#include <cmath>

namespace episolve {

Table& FitTables::add(const std::string& suffix, TableKind kind, const std::string& title,
                      const std::vector<std::string>& columns) {
    return study_.add_table(origin_, suffix, kind, title, columns);
}

void FitTables::add_estimates(const Inference& inference, double level) {
    Table& table =
        add("", TableKind::plain, fmt::format("Estimates, with {:g}% intervals", 100 * level),
            {"parameter", "estimate", "std_error", "lower", "upper"});
    std::vector<std::string> phrases;
    for (const Estimate& each : inference.estimates) {
        table.add_row({each.name, each.value, each.std_error, each.lower, each.upper});
        phrases.push_back(fmt::format("{} = {:.4g}", each.name, each.value));
        if (!std::isnan(each.lower)) {
            phrases.back() += fmt::format(" ({:.4g} to {:.4g})", each.lower, each.upper);
        }
    }
    study_.note(origin_.step, fmt::format("the fit gives {}.", listed(phrases)));
}

void FitTables::add_summary(const FitAttempt& fit, const Inference& inference, std::size_t solves) {
    Table& table = add(".summary", TableKind::plain, "How well it fits", {"name", "value"});
    table.add_row({"loss", fit.loss});
    table.add_row({"aic", inference.aic});
    table.add_row({"log_likelihood", inference.log_likelihood});
    if (problem_.loss == LossKind::least_squares) {
        table.add_row({"sigma", std::sqrt(inference.mean_square)});
    } else {
        table.add_row({"pearson", inference.mean_square});
    }
    table.add_row({"observations", inference.observations});
    table.add_row({"parameters", inference.parameters});
    table.add_row({"degrees_of_freedom", inference.degrees_of_freedom});
    table.add_row({"solves", solves});
}

void FitTables::add_correlations(const Inference& inference) {
    const std::vector<Unknown>& unknowns = problem_.unknowns;
    if (unknowns.size() < 2) {
        return;
    }
    Table& table = add(".correlations", TableKind::detail, "Correlations of the estimates",
                       {"first", "second", "correlation"});
    for (std::size_t i = 0; i < unknowns.size(); ++i) {
        for (std::size_t j = i + 1; j < unknowns.size(); ++j) {
            table.add_row({unknowns[i].name, unknowns[j].name, inference.correlation(i, j)});
        }
    }
}

void FitTables::add_curves(const std::vector<FittedCurve>& curves, const Prediction& at_data,
                           const FitAttempt& fit, const Inference& inference, double level) {
    const bool counts = problem_.loss != LossKind::least_squares;
    Table& lines = add(".curve", TableKind::detail, "The fitted curve and its band",
                       {"column", "t", "fitted", "lower", "upper"});
    Table& rows = add(".residuals", TableKind::detail, "The data beside the fit",
                      {"column", "t", "observed", "fitted", "residual", "scaled"});
    for (std::size_t c = 0; c < problem_.columns.size(); ++c) {
        const ObservedColumn& column = problem_.columns[c];
        const std::vector<double>& times = curves[c].times;
        const bool is_at_data = &curves[c].prediction == &at_data;
        for (std::size_t k = is_at_data ? column.times.front() : 0; k < times.size(); ++k) {
            const Estimate band =
                inference.band(curves[c].prediction, c * times.size() + k, counts);
            lines.add_row({column.name, times[k], band.value, band.lower, band.upper});
        }
        const std::vector<double> means = means_of_column(problem_, at_data, c);
        for (std::size_t k = 0; k < means.size(); ++k) {
            const double observed = column.values[k];
            const double scaled = -fit.errors[c].misfit(observed, means[k]).residual /
                                  (counts ? 1 : std::sqrt(inference.mean_square));
            rows.add_row({column.name, problem_.times[column.times[k]], observed, means[k],
                          observed - means[k], scaled});
        }
        add_figures(c, level);
    }
}

void FitTables::add_figures(std::size_t column, double level) {
    const std::string& id = origin_.step;
    const std::string& name = problem_.columns[column].name;
    // A column's own name may be unfit for a file's.
    const std::string number = problem_.columns.size() == 1 ? "" : fmt::format("-{}", column + 1);
    const auto layer = [&](Mark mark, const char* table, const char* y, const char* label) {
        return Layer{.mark = mark,
                     .table = id + table,
                     .x = "t",
                     .y = y,
                     .where = {{"column", name}},
                     .label = label};
    };
    Layer band = layer(Mark::band, ".curve", "", "fit");
    band.low = "lower";
    band.high = "upper";
    study_.results.figures.push_back(
        {.name = id + ".curve" + number,
         .step = id,
         .title = "The fit to " + name,
         .caption = fmt::format("The band is the {:g}% interval of the fitted mean. Single "
                                "observations scatter more widely.",
                                100 * level),
         .x = {"t"},
         .y = {name},
         .layers = {band, layer(Mark::line, ".curve", "fitted", "fit"),
                    layer(Mark::points, ".residuals", "observed", "data")}});
    study_.results.figures.push_back(
        {.name = id + ".residuals" + number,
         .step = id,
         .title = "Residuals of " + name,
         .caption = "If the model and the loss suit the data, these show no pattern, and about "
                    "19 in 20 lie between -2 and 2.",
         .x = {"t"},
         .y = {problem_.loss == LossKind::least_squares ? "residual / sigma" : "deviance residual"},
         .layers = {layer(Mark::points, ".residuals", "scaled", "residual")}});
}

void FitTables::add_starts(const std::vector<FitAttempt>& attempts) {
    Table& table = add(".starts", TableKind::detail, "Where each start ended",
                       {"start", "converged", "loss", "parameter", "from", "to"});
    for (std::size_t k = 0; k < attempts.size(); ++k) {
        const FitAttempt& attempt = attempts[k];
        for (std::size_t j = 0; j < attempt.values.size(); ++j) {
            table.add_row({k + 1, attempt.converged ? 1 : 0, attempt.loss,
                           problem_.unknowns[j].name, attempt.start[j], attempt.values[j]});
        }
    }
}

} // namespace episolve
