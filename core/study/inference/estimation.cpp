#include "study/inference/estimation.hpp"

#include "solve/reliability.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace episolve {

std::vector<std::string> ids_of_estimates(const FitProblem& problem) {
    const FitRequest& request = problem.request;
    if (!problem.series_differ()) {
        return {request.id};
    }
    std::vector<std::string> ids(request.series.size());
    std::ranges::transform(request.series, ids.begin(), [&](const ObservedSeries& series) {
        return request.id + "." + series.label;
    });
    return ids;
}

Estimation::Estimation(const FitRequest& asked, Study& host)
    : request(asked), study(host), model(compile_for_fit(asked, host.spec_of(*asked.scenario))),
      problem(asked, model), with_slopes(model.observed, model.slots, model.free.size(),
                                         asked.method, asked.scenario->from, host.context),
      without_slopes(model.observed, model.slots, 0, asked.method, asked.scenario->from,
                     host.context),
      origin_(host.origin_of(asked.id, model.spec)) {
    warn_of_all(request.warnings);
    warn_of_all(model.warnings);
    check_method_suits(model.observed.model, request.method, &host.context.registry,
                       model.spec.place);
    if (with_slopes.compiled().is_opaque()) {
        warn("the model is opaque, so its sensitivities are central differences, which need a "
             "tight tolerance");
    }
    if (!request.method.method().has_flag(EPISOLVE_ADAPTIVE)) {
        warn(request.method.name() +
             " does not control its error, which passes into the estimates");
    }
}

void Estimation::warn_of_all(std::span<const std::string> messages) const {
    for (const std::string& message : messages) {
        warn(message);
    }
}

Table& Estimation::add_table(const std::string& suffix, TableKind kind, std::string title,
                             const std::vector<std::string>& columns) const {
    return study.add_table(origin_, suffix, kind, std::move(title), columns);
}

void Estimation::add_figure(Figure figure) const {
    figure.name = request.id + figure.name;
    figure.step = request.id;
    study.results.figures.push_back(std::move(figure));
}

bool Estimation::check_solution(std::span<const double> values) const {
    const CompiledModel& compiled = without_slopes.compiled();
    const Registry& registry = study.context.registry;
    Solver solver(compiled, request.method, &registry);
    std::vector<double> slots = compiled.model().default_slots();
    std::vector<double> inputs;
    for (std::size_t s = 0; s < request.series.size(); ++s) {
        problem.inputs_of(s, values, inputs);
        without_slopes.load(inputs, slots);
        const TimeSpan span{request.scenario->from, problem.end_of_curves(s)};
        if (span.to == span.from) {
            continue;
        }
        ErrorEstimate estimate(compiled, request.method, registry, span);
        const ErrorVerdict verdict =
            estimate.judge(slots, solver.solve(slots, span, estimate.observer()));
        if (!verdict.message.empty()) {
            const std::string& label = request.series[s].label;
            warn(fmt::format("the solution at the estimates{}: {}",
                             label.empty() ? "" : " for " + label, verdict.message));
        }
        if (verdict.unreliable_from) {
            return false;
        }
    }
    return true;
}

std::vector<JointDraws::Observed> Estimation::data_of(std::size_t series) const {
    std::vector<JointDraws::Observed> columns;
    for (const ColumnModel& column : request.columns) {
        columns.push_back({column.name, column.value.text});
    }
    for (const Datum& datum : problem.data_of(series)) {
        if (!datum.observed.is_censored()) {
            const auto& [column, interval] = datum.query;
            columns[column].times.push_back(interval.time);
            columns[column].values.push_back(datum.observed.per_trial());
            if (model.observed.is_increase[column]) {
                columns[column].lengths.push_back(interval.time - interval.since);
            }
        }
    }
    return columns;
}

void Estimation::conclude(std::span<const double> values, Sample sample) const {
    if (!check_solution(values)) {
        sample.doubt = "its solution is unreliable";
    }
    const std::vector<std::string> ids = ids_of_estimates(problem);
    const std::vector<std::string> names = model.input_names();
    std::vector<double> inputs;
    for (std::size_t s = 0; s < ids.size(); ++s) {
        problem.inputs_of(s, values, inputs);
        for (std::size_t j = 0; j < names.size(); ++j) {
            study.estimates[ids[s]].emplace_back(names[j], inputs[j]);
        }
        JointDraws& draws = study.draws[ids[s]];
        draws = {
            .names = names, .lack = sample.lack, .doubt = sample.doubt, .observed = data_of(s)};
        for (Eigen::Index k = 0; k < sample.draws.cols(); ++k) {
            problem.inputs_of(s, as_span(sample.draws.col(k)), inputs);
            draws.values.insert(draws.values.end(), inputs.begin(), inputs.end());
        }
    }
}

} // namespace episolve
