#include "pipeline/steps/fit.hpp"

#include "base/limits.hpp"
#include "base/text.hpp"
#include "pipeline/data_keys.hpp"
#include "pipeline/steps/chance_keys.hpp"
#include "pipeline/steps/fit_data.hpp"
#include "pipeline/steps/fit_terms.hpp"
#include "pipeline/time_grid.hpp"
#include "study/inference/curves.hpp"
#include "study/inference/fit.hpp"
#include "study/inference/infer.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace episolve {
namespace {

constexpr std::int64_t most_chains = 256;
/// For each chain.
constexpr std::int64_t most_chain_samples = 1'000'000;

/// Leaves `value` as it is if the step does not have the key.
template <class Whole>
void read_whole(StepReader& reader, const char* key, std::int64_t least, std::int64_t most,
                Whole& value) {
    if (const YamlNode* given = reader.node().find(key)) {
        value = static_cast<Whole>(given->integer(least, most));
    } else {
        reader.fill_in(key, std::to_string(value));
    }
}

void read_fit_options(FitRequest& request, StepReader& reader) {
    const YamlNode& node = reader.node();
    read_whole(reader, "starts", 1, limits::fit_starts, request.search.starts);
    read_whole(reader, "seed", 0, std::int64_t{1} << 53U, request.search.seed);
    read_whole(reader, "max_evaluations", 1, 10'000'000, request.search.max_evaluations);
    if (node.find("loss") == nullptr) {
        reader.fill_in("loss", loss_names().front());
    }
    if (const YamlNode* level = node.find("level")) {
        request.level = level->number();
        if (!(request.level > 0 && request.level < 1 - 1e-12)) {
            level->fail("the level of an interval lies between 0 and 1, as 0.95 does");
        }
    } else {
        reader.fill_in("level", format_number(request.level));
    }
    if (const YamlNode* forecast = node.find("forecast")) {
        request.forecast = day_in(*request.scenario, forecast->written());
    }
    for (const YamlEntry& entry : node.part("given").entries()) {
        if (node.find("by") == nullptr || !entry.value.is_map()) {
            entry.value.fail("`given` goes with `by`, and has a value for each series, as in {N: "
                             "{north: 1e5, south: 3e5}}");
        }
        request.given.push_back(plain_name(entry.key));
    }
}

/// The start of time is a number before any fit begins, so it could not follow the estimate.
void refuse_estimated_start(const Scenario& scenario, const FitModel& model) {
    if (!scenario.start || parse_number(scenario.start->text) ||
        day_of_date(*scenario.start, scenario.origin)) {
        return;
    }
    if (const std::optional<std::string> name = model.input_within(*scenario.start)) {
        throw InputError(
            scenario.start->place,
            fmt::format(
                "the start of time cannot depend on {0}, which the fit changes; start at a "
                "fixed earlier time with no one infected, and seed the outbreak by an event "
                "such as {{at: {0}, set: {{I: 1}}}}",
                *name));
    }
}

void check_fit_spans(const FitProblem& problem, const YamlNode& step) {
    const FitRequest& request = problem.request;
    const YamlNode& forecast = step.part("forecast");
    for (std::size_t series = 0; series < request.series.size(); ++series) {
        // A date is the start of its day, and a row of that day may be later.
        if (request.forecast && *request.forecast <= problem.end_of_data(series) - 1) {
            forecast.fail(
                fmt::format("the forecast ends before the data do, at t = {}; to fit less "
                            "of them, give `data` a `to`",
                            readable_number(problem.end_of_data(series), 6)));
        }
        (void)curve_grid(problem, series, forecast.place());
        check_tables_cover(problem.model.observed.model,
                           {request.scenario->from, problem.end_of_curves(series)});
    }
}

/// Reads the keys that `fit` and `infer` share. Returns the names of the unknowns.
std::vector<std::string> read_fit_request(FitRequest& request, StepReader& reader) {
    const YamlNode& node = reader.node();
    const Scenario& scenario = *request.scenario;
    request.wanted = read_estimates(scenario, node);
    request.columns = read_column_models(scenario, node);
    read_fit_options(request, reader);

    const FitModel model = compile_for_fit(request, scenario.spec);
    refuse_estimated_start(scenario, model);
    const Model& compiled = model.observed.model;
    const auto copies = static_cast<double>(model.free.size() + 1);
    limits::check(copies * static_cast<double>(compiled.states.size()), limits::states,
                  "states, with a sensitivity of each to each estimate", node.place());
    limits::check(copies * static_cast<double>(compiled.graph.size()), limits::graph_nodes,
                  "operations, with their sensitivities", node.place());
    read_fit_data(request, node, model.observed.is_increase);
    const FitProblem problem(request, model, node.require("data").place());
    check_fit_spans(problem, node);

    for (const std::string& id : ids_of_estimates(problem)) {
        reader.promise_estimates(id, model.input_names());
    }
    std::vector<std::string> names(problem.unknowns.size());
    std::ranges::transform(problem.unknowns, names.begin(), &Unknown::name);
    return names;
}

std::vector<Key> fit_keys(const char* starts_help) {
    return {
        {"data", Key::map, "The file of observations.", true, with_series_keys({})},
        {"observe", Key::map,
         "For each column to fit, its expression, or {value, loss, trials, dispersion, sd}. "
         "increase(X) is X's growth over the row's period.",
         true},
        {"estimate", Key::list | Key::map,
         "Parameters, tables and initial values: names, or a map to a start or to {start, lower, "
         "upper, prior, each, smooth}.",
         true},
        {"loss", Key::text, "The errors of columns that do not say.", false, {}, loss_names()},
        {"dispersion", Key::number | Key::map, "Fixes the negative binomial's k, or is {prior}."},
        {"sd", Key::number | Key::map, "Fixes a normal or log-normal error's sd, or is {prior}."},
        {"by", Key::text, "The column that parts the data into series, to be fitted together."},
        {"given", Key::map, "Known values that differ between series: {N: {north: 1e5}}."},
        {"forecast", Key::number, "The time or date up to which the fitted curves go on."},
        {"level", Key::number, "The intervals' level: 0.95."},
        {"starts", Key::number, starts_help},
        {"seed", Key::number, "Seeds all that is drawn: 1."},
        {"max_evaluations", Key::number, "The most trial points for each start."}};
}

std::unique_ptr<Step> read_fit(StepReader& reader) {
    FitRequest request{reader.claim_id("fit"), reader.scenario(),
                       deterministic_method(reader, "fit")};
    read_fit_request(request, reader);
    return std::make_unique<RequestStep<FitRequest>>(std::move(request));
}

std::unique_ptr<Step> read_infer(StepReader& reader) {
    InferRequest request{
        {reader.claim_id("infer"), reader.scenario(), deterministic_method(reader, "infer")}};
    read_whole(reader, "chains", 1, most_chains, request.chains);
    read_whole(reader, "samples", 8, most_chain_samples, request.settings.samples);
    read_whole(reader, "warmup", 20, most_chain_samples, request.settings.warmup);
    request.search.starts = 2 * request.chains;
    const std::vector<std::string> names = read_fit_request(request, reader);
    if (std::ranges::count(names, "chain") > 0) {
        reader.node()
            .require("estimate")
            .fail("'chain' names a column of the draws, so give this value another name");
    }
    reader.add_output(static_cast<double>(request.chains * request.settings.samples *
                                          (1 + names.size() + request.columns.size())));
    return std::make_unique<RequestStep<InferRequest>>(std::move(request));
}

} // namespace

StepKind fit_step() {
    return {.name = "fit",
            .summary = "Estimates parameters and initial values from data.",
            .keys = fit_keys("How many starting points to try: 1."),
            .read = read_fit,
            .takes_scenario = true,
            .takes_method = true};
}

StepKind infer_step() {
    std::vector<Key> keys = fit_keys("How many searches for modes to make first: 2 a chain.");
    keys.insert(keys.end(), {{"chains", Key::number, "How many Markov chains to run: 4."},
                             {"samples", Key::number, "The draws of each chain: 1000."},
                             {"warmup", Key::number, "The most iterations that tune each: 1000."}});
    return {.name = "infer",
            .summary = "Draws from the posterior of parameters and initial values, given data.",
            .keys = std::move(keys),
            .read = read_infer,
            .takes_scenario = true,
            .takes_method = true};
}

} // namespace episolve
