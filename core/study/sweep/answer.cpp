// Runs a sweep, alone or with other processes.
#include "study/sweep/run.hpp"
#include "study/sweep/tables.hpp"

#include <algorithm>
#include <stdexcept>

namespace episolve {
namespace {

/// The estimates that the sweep uses, and then numbers that tell one sweep from another.
std::vector<double> brief_numbers(const Scenario& scenario, const Study& study,
                                  const Sweep& sweep) {
    std::vector<double> numbers;
    for (const std::string& name : scenario.used_names) {
        for (const auto& [estimated, value] : study.estimates.at(scenario.use)) {
            if (estimated == name) {
                numbers.push_back(value);
            }
        }
    }
    const Model& model = sweep.model->model();
    const std::vector<double> slots = model.default_slots();
    numbers.insert(numbers.end(), slots.begin(), slots.end());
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
    const PreparedSweep prepared =
        prepare_sweep(request, study.spec_of(*request.scenario), context);
    SweepWorkers workers{context.threads, context.cluster, {request.id, {}}};
    if (context.cluster != nullptr) {
        workers.brief.numbers = brief_numbers(*request.scenario, study, prepared.sweep);
    }
    add_sweep_results(request, prepared, run_sweep(prepared.sweep, workers), study);
    add_sweep_figures(request, prepared, study.results);
}

void help_with(const SweepRequest& request, const SweepBrief& brief, ChunkSource& source,
               const Context& context) {
    const Supervisor::Scope supervised(context.supervisor);
    const Scenario& scenario = *request.scenario;
    Study study(context);
    Estimates& estimates = study.estimates[scenario.use];
    for (std::size_t i = 0; i < std::min(scenario.used_names.size(), brief.numbers.size()); ++i) {
        estimates.emplace_back(scenario.used_names[i], brief.numbers[i]);
    }
    const PreparedSweep prepared = prepare_sweep(request, study.spec_of(scenario), context);
    if (brief_numbers(scenario, study, prepared.sweep) != brief.numbers) {
        throw std::runtime_error("this process reads another sweep than the first one does; "
                                 "do all of them see the same files?");
    }
    help_with_sweep(prepared.sweep, source, context.threads);
}

} // namespace episolve
