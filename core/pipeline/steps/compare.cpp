#include "pipeline/steps/compare.hpp"

#include "base/text.hpp"
#include "pipeline/model_file.hpp"
#include "solve/kinds.hpp"
#include "study/compare/compare.hpp"
#include "study/compare/reference.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

namespace episolve {
namespace {

using PlannedRuns = std::vector<std::shared_ptr<const PlannedRun>>;

/// One run, or all those of a step.
PlannedRuns runs_named(const YamlNode& name, const PlannedRuns& earlier) {
    PlannedRuns named;
    for (const std::shared_ptr<const PlannedRun>& run : earlier) {
        if (run->id == name.text() || run->step == name.text()) {
            named.push_back(run);
        }
    }
    if (named.empty()) {
        std::vector<std::string> known;
        for (const std::shared_ptr<const PlannedRun>& run : earlier) {
            known.insert(known.end(), {run->step, run->id});
        }
        name.fail(fmt::format("no earlier run has the id '{}'{}", shortened(name.text()),
                              suggestion(name.text(), known)));
    }
    return named;
}

std::shared_ptr<const PlannedRun> read_reference_run(const YamlNode& name,
                                                     const PlannedRuns& earlier) {
    const PlannedRuns named = runs_named(name, earlier);
    if (named.size() > 1) {
        name.fail(fmt::format("'{}' has {} runs; name one of them, in quotes: \"{}\"", name.text(),
                              named.size(), named.back()->id));
    }
    return named.front();
}

PlannedRuns read_compared_runs(const YamlNode& node, const PlannedRuns& earlier,
                               const std::shared_ptr<const PlannedRun>& reference) {
    PlannedRuns runs;
    if (const YamlNode* names = node.find("runs")) {
        std::set<const PlannedRun*> seen;
        for (const YamlNode& name : names->items()) {
            for (const std::shared_ptr<const PlannedRun>& run : runs_named(name, earlier)) {
                if (seen.insert(run.get()).second) {
                    runs.push_back(run);
                }
            }
        }
    } else {
        runs = earlier;
        std::erase(runs, reference);
    }
    if (runs.empty()) {
        node.fail("there are no runs to compare; put 'solve' steps before this one");
    }
    return runs;
}

void check_reference_covers(const PlannedRun& reference, const PlannedRun& run,
                            const YamlNode& name) {
    if (run.grid->times.front() < reference.grid->from || run.grid->to > reference.grid->to) {
        name.fail(fmt::format("the reference runs from {} to {}, but '{}' from {} to {}; lengthen "
                              "it, or list other 'runs'",
                              reference.grid->from, reference.grid->to, run.id, run.grid->from,
                              run.grid->to));
    }
}

/// The columns that both the run and the reference have.
std::vector<std::string> comparable_columns(const CompareRequest& request, const PlannedRun& run) {
    if (!request.exact.empty()) {
        return columns_of_formulas(request.exact, run);
    }
    std::vector<std::string> columns = column_names_of(*run.scenario->model);
    if (request.reference) {
        const std::vector<std::string> names = column_names_of(*request.reference->scenario->model);
        const std::set<std::string> theirs(names.begin(), names.end());
        std::erase_if(columns, [&](const std::string& name) { return !theirs.contains(name); });
    }
    return columns;
}

std::vector<std::string> compared_columns(const CompareRequest& request, const PlannedRun& run,
                                          const YamlNode& node) {
    std::vector<std::string> columns = comparable_columns(request, run);
    const std::vector<std::string>& states = run.scenario->model->states;
    std::set<std::string> wanted(states.begin(), states.end());
    if (const YamlNode* names = node.find("states")) {
        wanted.clear();
        for (const YamlNode& name : names->items()) {
            const std::vector<std::string> named = columns_named(name.written(), columns);
            wanted.insert(named.begin(), named.end());
        }
    } else if (!request.exact.empty()) {
        return columns;
    }
    std::erase_if(columns, [&](const std::string& name) { return !wanted.contains(name); });
    if (columns.empty()) {
        node.fail(fmt::format("'{}' has no state to compare with the reference", run.id));
    }
    return columns;
}

std::vector<Key> compare_keys() {
    std::vector<Key> measures;
    for (const ErrorMeasureName& measure : error_measure_names) {
        measures.push_back({measure.name, Key::number, measure.help});
    }
    return {{"runs", Key::list, "Ids of runs or of solve steps; by default all so far."},
            {"reference", Key::text, "The run to measure against."},
            {"exact", Key::map, "Formulas in t to measure against, by state."},
            {"states", Key::list, "The states or outputs to compare; by default every state."},
            {"expect", Key::map, "Upper bounds. A miss gives exit status 1.", false, measures}};
}

std::unique_ptr<Step> read_compare_step(StepReader& reader) {
    const YamlNode& node = reader.node();
    CompareRequest request;
    request.id = reader.claim_id("compare");
    request.exact = read_definitions(node.part("exact"));
    if (node.find("exact") != nullptr && request.exact.empty()) {
        node.part("exact").fail("'exact' takes a formula for each state: {I: 100*exp(-t)}");
    }
    if (const YamlNode* name = node.find("reference")) {
        if (!request.exact.empty()) {
            name->fail("give either 'reference' or 'exact'");
        }
        request.reference = read_reference_run(*name, reader.runs());
    }
    std::vector<YamlNode> ids;
    // Of the table of errors at each time.
    std::size_t rows = 0;
    std::set<std::string> columns;
    for (const auto& run : read_compared_runs(node, reader.runs(), request.reference)) {
        if (request.reference) {
            check_reference_covers(*request.reference, *run, node.part("reference"));
        } else if (request.exact.empty() && is_random_run(*run->scenario->model, run->method)) {
            node.fail(
                fmt::format("'{}' is a random path of {}, so there is no true solution to measure "
                            "its error against; list other 'runs', or name a 'reference' to see "
                            "how far it strays from that",
                            run->id, run->method.name()));
        }
        const bool as_before =
            !request.subjects.empty() && request.subjects.back().run->scenario == run->scenario;
        request.subjects.push_back({run, as_before ? request.subjects.back().columns
                                                   : compared_columns(request, *run, node)});
        ids.push_back(scalar_node(run->id));
        rows += run->grid->times.size();
        if (!as_before) {
            columns.insert(request.subjects.back().columns.begin(),
                           request.subjects.back().columns.end());
        }
    }
    reader.add_output(static_cast<double>(rows * (columns.size() + 2)));
    reader.fill_in("runs", YamlNode({}, std::move(ids)));
    for (const ErrorMeasureName& measure : error_measure_names) {
        if (const YamlNode* bound = node.part("expect").find(measure.name)) {
            request.expectations.push_back(
                {&measure, request.subjects[0].run->scenario->number(bound->written())});
            if (request.expectations.back().bound < 0) {
                bound->fail("a bound on an error cannot be negative");
            }
        }
    }
    return std::make_unique<RequestStep<CompareRequest>>(std::move(request));
}

} // namespace

StepKind compare_step() {
    return {.name = "compare",
            .summary = "Measures the errors of earlier runs.",
            .keys = compare_keys(),
            .read = read_compare_step};
}

} // namespace episolve
