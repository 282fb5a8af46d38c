#include "python/pipelines.hpp"

#include "model/description.hpp"
#include "pipeline/provenance.hpp"
#include "pipeline/steps/catalog.hpp"
#include "pipeline/steps/report.hpp"
#include "python/results.hpp"
#include "python/tree.hpp"

#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/map.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

namespace episolve::python {
namespace {

namespace fs = std::filesystem;

Findings findings_of(Session& session) {
    update_provenance(session);
    return {.results = std::move(session.results),
            .failures = std::move(session.failures),
            .files = std::move(session.files_written),
            .estimates = std::move(session.estimates),
            .draws = std::move(session.draws)};
}

/// Takes out the fits that earlier calls have made, and gives the session what they found.
void reuse_fits(const std::map<std::string, const Findings*>& earlier, Plan& plan,
                Session& session) {
    for (const auto& [id, found] : earlier) {
        if (!found->ids.empty() && found->estimates.contains(found->ids.back())) {
            session.estimates[id] = found->estimates.at(found->ids.back());
            session.draws[id] = found->draws.at(found->ids.back());
        }
    }
    std::erase_if(plan.steps,
                  [&](const PlannedStep& step) { return session.estimates.contains(step.id); });
}

/// Returns the findings, and the last exception that Python code raised for a run, or None.
nb::tuple run_pipeline(const Host& host, nb::handle pipeline, nb::handle settings,
                       const std::string& title, const fs::path& folder,
                       const std::map<std::string, const Findings*>& earlier, nb::handle display) {
    Plan plan = plan_of(host, pipeline, settings);
    if (plan.title.empty()) {
        plan.title = title;
    }
    Job job(display);
    Findings found;
    job.run([&] {
        Session session(host.context(&job));
        session.output_folder = folder;
        reuse_fits(earlier, plan, session);
        run_plan(plan, session);
        found = findings_of(session);
    });
    for (const PlannedStep& step : plan.steps) {
        found.ids.push_back(step.id);
    }
    return nb::make_tuple(std::move(found), job.cause());
}

Findings report_again(const Host& host, const Findings& found, nb::handle keys,
                      const fs::path& folder) {
    const YamlNode tree = tree_of(keys, "report");
    Job job{nb::none()};
    Findings again;
    job.run([&] {
        const std::unique_ptr<Step> step = report_on(found.results, tree);
        Session session(host.context(&job));
        session.results = found.results;
        session.output_folder = folder;
        step->run(session);
        again = findings_of(session);
    });
    return again;
}

/// Of the pipeline's first model: its name, its description, its state arrays and its outputs.
nb::tuple described_model(const Host& host, nb::handle pipeline) {
    const Plan plan = plan_of(host, pipeline);
    const Scenario& scenario = *plan.scenarios.at(0);
    const ModelDescription description = describe_model(scenario.spec, *scenario.model);
    std::vector<std::string> states;
    for (const StateArray& state : scenario.model->state_arrays) {
        states.push_back(state.name);
    }
    std::vector<std::string> outputs;
    for (const Definition& output : scenario.spec.outputs) {
        outputs.push_back(output.name.text);
    }
    return nb::make_tuple(python_text(scenario.spec.name), python_text(to_text(description)),
                          states, outputs);
}

/// Each kind's summary, and its keys with their help.
nb::dict described_steps() {
    nb::dict steps;
    for (const StepKind& kind : step_kinds()) {
        nb::dict keys;
        for (const Key& key : step_keys(kind)) {
            keys[key.name.c_str()] = key.help;
        }
        steps[kind.name.c_str()] = nb::make_tuple(kind.summary, keys);
    }
    return steps;
}

} // namespace

Plan plan_of(const Host& host, nb::handle pipeline, nb::handle settings) {
    const YamlNode tree = nb::isinstance<nb::dict>(pipeline)
                              ? tree_of(pipeline)
                              : read_yaml(nb::cast<fs::path>(pipeline));
    const YamlNode given = tree_of(settings, "set");
    std::vector<Override> overrides;
    for (const YamlEntry& entry : given.entries()) {
        overrides.push_back({entry.key, entry.value.written()});
    }
    Plan plan;
    Job(nb::none()).run([&] { plan = read_plan(tree, step_kinds(), host.registry(), overrides); });
    return plan;
}

void bind_pipelines(nb::module_& module) {
    module.def("run", run_pipeline, nb::arg(), nb::arg(), nb::arg(), nb::arg(), nb::arg(),
               nb::arg(), nb::arg().none());
    module.def("report", report_again);
    module.def("describe", described_model);
    module.def("steps", described_steps);
}

} // namespace episolve::python
