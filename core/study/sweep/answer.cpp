// Runs a sweep, one scenario after another, alone or with other processes.
#include "study/sweep/figures.hpp"
#include "study/sweep/random/outbreak.hpp"
#include "study/sweep/remarks.hpp"
#include "study/sweep/run.hpp"
#include "study/sweep/tables.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <stdexcept>

namespace episolve {
namespace {

std::vector<double> estimates_in_use(const Scenario& scenario, const Study& study) {
    std::vector<double> values;
    for (const std::string& name : scenario.used_names) {
        for (const auto& [estimated, value] : study.estimates.at(scenario.use)) {
            if (estimated == name) {
                values.push_back(value);
            }
        }
    }
    return values;
}

/// A column for each drawn name, with no more rows than the sweep has members.
std::vector<std::vector<double>> drawn_columns(const SweepRequest& request, Study& study) {
    const SweepMembers& members = request.members;
    if (members.drawn == 0) {
        return {};
    }
    const JointDraws& draws = study.draws_of(members.draws_from);
    if (!draws.doubt.empty()) {
        study.warn(fmt::format("{}: the draws of '{}' are not to be trusted: {}", request.id,
                               members.draws_from, draws.doubt));
    }
    const std::size_t rows = std::min(draws.size(), members.design->size());
    std::vector<std::vector<double>> columns;
    for (const Written& name : std::span(members.names).last(members.drawn)) {
        const auto j = static_cast<std::size_t>(std::ranges::find(draws.names, name.text) -
                                                draws.names.begin());
        if (j == draws.names.size()) {
            throw std::runtime_error(
                fmt::format("'{}' has no draws of '{}'", members.draws_from, name.text));
        }
        std::vector<double>& column = columns.emplace_back(rows);
        for (std::size_t k = 0; k < rows; ++k) {
            column[k] = draws.values[k * draws.names.size() + j];
        }
    }
    if (rows < members.design->size()) {
        study.note(request.id, fmt::format("'{}' has {} draws, which the members take in turn.",
                                           members.draws_from, count_text(rows)));
    }
    return columns;
}

PreparedSweep prepare_from(const SweepBrief& brief, const SweepRequest& request,
                           const ModelSpec& spec, const Context& context) {
    PreparedSweep prepared = prepare_sweep(request, brief.scenario, spec, context);
    Sweep& sweep = prepared.sweep;
    sweep.checks_all = brief.checks_all;
    if (!brief.draws.empty()) {
        sweep.design =
            design_with_draws(sweep.design, sweep.factors.size() - brief.draws.size(), brief.draws);
    }
    return prepared;
}

std::vector<double> fingerprint_of(const Scenario& scenario, const Sweep& sweep) {
    const Model& model = sweep.model->model();
    std::vector<double> numbers = model.default_slots();
    const std::size_t text =
        scenario.place.source ? std::hash<std::string>()(scenario.place.source->text) : 0;
    for (const std::size_t count : {text, model.graph.size(), sweep.design->size()}) {
        numbers.push_back(static_cast<double>(count));
    }
    return numbers;
}

} // namespace

void answer(const SweepRequest& request, Study& study) {
    const Context& context = study.context;
    const ModelSpec spec = study.spec_of(*request.scenario);
    for (const std::string& warning : request.members.warnings) {
        study.warn(request.id + ": " + warning);
    }
    SweepWorkers workers{context.threads,
                         context.cluster,
                         {.step_id = request.id,
                          .estimates = estimates_in_use(*request.scenario, study),
                          .draws = drawn_columns(request, study)}};
    SweepBrief& brief = workers.brief;
    const PreparedSweep first = prepare_from(brief, request, spec, context);
    PreparedSweep shown = first;
    take_outbreak(shown.sweep, nullptr);
    SweepTables tables(request, shown.sweep, study);
    for (; brief.scenario < request.scenario_count(); ++brief.scenario) {
        PreparedSweep prepared =
            brief.scenario == 0 ? first : prepare_from(brief, request, spec, context);
        brief.fingerprint = fingerprint_of(*request.scenario, prepared.sweep);
        SweepOutcome outcome = run_sweep(prepared.sweep, workers);
        const std::optional<OutbreakOutcome> outbreak = take_outbreak(prepared.sweep, &outcome);
        tables.add(brief.scenario, prepared, std::move(outcome));
        if (outbreak) {
            add_outbreak_tables(request, *outbreak, tables, study);
        }
    }
    tables.finish();
    add_sweep_figures(request, shown, add_fitted_data(request, shown, study), study.results);
}

void help_with(const SweepRequest& request, const SweepBrief& brief, ChunkSource& source,
               const Context& context) {
    const Supervisor::Scope supervised(context.supervisor);
    const Scenario& scenario = *request.scenario;
    Study study(context);
    Estimates& estimates = study.estimates[scenario.use];
    for (std::size_t i = 0; i < std::min(scenario.used_names.size(), brief.estimates.size()); ++i) {
        estimates.emplace_back(scenario.used_names[i], brief.estimates[i]);
    }
    const PreparedSweep prepared = prepare_from(brief, request, study.spec_of(scenario), context);
    if (fingerprint_of(scenario, prepared.sweep) != brief.fingerprint) {
        throw std::runtime_error("this process reads another sweep than the first one does; "
                                 "do all of them see the same files?");
    }
    help_with_sweep(prepared.sweep, source, context.threads);
}

} // namespace episolve
