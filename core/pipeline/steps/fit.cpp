#include "pipeline/steps/fit.hpp"

#include "base/limits.hpp"
#include "base/text.hpp"
#include "pipeline/values.hpp"
#include "study/inference/fit.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace episolve {
namespace {

const std::vector<std::string>& loss_names() {
    static const std::vector<std::string> names{"least-squares", "poisson", "negative-binomial"};
    return names;
}

WantedEstimate read_wanted(const Scenario& scenario, const Written& name, const YamlNode& node) {
    WantedEstimate wanted{plain_name(name)};
    if (node.is_list()) {
        node.fail("give a start, or a map such as {start: 0.5, lower: 0.1, upper: 2}");
    }
    if (node.is_scalar()) {
        wanted.start = scenario.number(node.written());
        return wanted;
    }
    node.allow_only({"start", "lower", "upper", "bounds"});
    const auto number = [&](const char* key) {
        const YamlNode* value = node.find(key);
        return value != nullptr ? std::optional(scenario.number(value->written())) : std::nullopt;
    };
    wanted = {wanted.name, number("start"), number("lower"), number("upper")};
    if (const YamlNode* bounds = node.find("bounds")) {
        if (bounds->items().size() != 2 || wanted.lower || wanted.upper) {
            bounds->fail("`bounds` is [lower, upper], and stands in place of those two keys");
        }
        wanted.lower = scenario.number(bounds->items()[0].written());
        wanted.upper = scenario.number(bounds->items()[1].written());
    }
    return wanted;
}

std::vector<WantedEstimate> read_estimates(const Scenario& scenario, const YamlNode& node) {
    std::vector<WantedEstimate> wanted;
    for (const YamlNode& item : node.is_map() ? std::span(&node, 1) : node.items()) {
        if (item.is_map()) {
            for (const YamlEntry& entry : item.entries()) {
                wanted.push_back(read_wanted(scenario, entry.key, entry.value));
            }
        } else {
            wanted.push_back({plain_name(item.written())});
        }
    }
    if (wanted.empty()) {
        node.fail("name at least one parameter or initial value to estimate");
    }
    limits::check(static_cast<double>(wanted.size()), limits::fit_estimates, "estimates",
                  node.place());
    return wanted;
}

/// With no row before it, the first row's increase runs from the start, if that is not further
/// back than the next row is ahead. A longer gap is more likely a late start to the counting.
bool first_increase_is_known(const std::vector<double>& times, double from) {
    return times[0] > from &&
           (times.size() == 1 || times[0] - from <= (times[1] - times[0]) * 1.15);
}

void add_column(FitRequest& request, const DataSeries& series, std::size_t index,
                const Written& name, bool is_increase) {
    FitProblem& problem = request.problem;
    const double from = request.scenario->from;
    const bool counts = problem.loss != LossKind::least_squares;
    ObservedColumn column{name.text, {}, {}};
    bool has_fractions = false;
    bool lost_first = false;
    for (std::size_t row = 0; row < series.times.size(); ++row) {
        const double value = series.columns[index][row];
        const double t = series.times[row];
        if (std::isnan(value)) {
            continue;
        }
        if (t < from) {
            throw InputError(series.places[row],
                             fmt::format("this row is at t = {}, before the model starts at {}; "
                                         "set `time: {{from: {}}}`, or leave the row out",
                                         t, from, series.times.front()));
        }
        if (counts && value < 0) {
            throw InputError(series.places[row],
                             fmt::format("{} is {} here, and a count cannot be negative; leave the "
                                         "cell empty, or use `loss: least-squares`",
                                         name.text, value));
        }
        const auto time = static_cast<std::size_t>(std::ranges::lower_bound(problem.times, t) -
                                                   problem.times.begin());
        if (is_increase && time == 0 && !first_increase_is_known(problem.times, from)) {
            lost_first = lost_first || t > from || value != 0;
            continue;
        }
        has_fractions = has_fractions || value != std::round(value);
        column.values.push_back(value);
        column.times.push_back(time);
    }
    if (column.values.empty()) {
        throw InputError(name.place, fmt::format("the column '{}' has no value to fit", name.text));
    }
    if (lost_first) {
        request.warnings.push_back(fmt::format(
            "{} at t = {} is left out, as no row before it says when its increase began; add such "
            "a row with an empty cell, and start the model no later",
            name.text, problem.times[0]));
    }
    if (counts && has_fractions) {
        request.warnings.push_back(
            fmt::format("{} holds fractions, but this loss is for counts, and "
                        "its intervals mean little for anything else",
                        name.text));
    }
    problem.columns.push_back(std::move(column));
}

void read_observed_data(FitRequest& request, const YamlNode& node, const FitModel& model) {
    const YamlNode& data = node.require("data");
    const YamlNode* time = data.find("time");
    std::vector<Written> names;
    for (const YamlEntry& entry : node.require("observe").entries()) {
        names.push_back(entry.key);
    }
    const DataSeries series =
        read_data_file(data, request.scenario->origin)
            .series(time ? time->written() : Written{"", data.place()}, names);
    std::vector<double>& times = request.problem.times;
    std::ranges::unique_copy(series.times, std::back_inserter(times));
    std::erase_if(times, [&](double t) { return t < request.scenario->from; });
    std::size_t values = 0;
    std::size_t last = 0;
    for (std::size_t c = 0; c < names.size(); ++c) {
        add_column(request, series, c, names[c], model.observed.is_increase[c]);
        values += request.problem.columns[c].values.size();
        last = std::max(last, request.problem.columns[c].times.back());
    }
    times.resize(last + 1);
    if (values < model.unknowns.size()) {
        data.fail(
            fmt::format("{} values are too few for {} estimates", values, model.unknowns.size()));
    }
    limits::check(static_cast<double>(std::max(values, times.size() * names.size())) *
                      static_cast<double>(model.unknowns.size() + 1),
                  limits::fit_slopes, "observations times estimates", data.place());
}

void read_search_options(FitRequest& request, StepReader& reader) {
    const YamlNode& node = reader.node();
    FitProblem& problem = request.problem;
    const auto whole = [&](const char* key, std::int64_t least, std::int64_t most, auto& value) {
        if (const YamlNode* given = node.find(key)) {
            value = static_cast<std::size_t>(given->integer(least, most));
        } else {
            reader.fill_in(key, std::to_string(value));
        }
    };
    whole("starts", 1, limits::fit_starts, problem.starts);
    whole("seed", 0, std::int64_t{1} << 53U, problem.seed);
    whole("max_evaluations", 1, 10'000'000, problem.max_evaluations);
    if (const YamlNode* loss = node.find("loss")) {
        problem.loss = static_cast<LossKind>(loss->choice(loss_names()));
    } else {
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
    if (const YamlNode* dispersion = node.find("dispersion")) {
        const double k = request.scenario->number(dispersion->written());
        if (problem.loss != LossKind::negative_binomial || k <= 0 || k > greatest_dispersion) {
            dispersion->fail("`dispersion` is a positive number up to 1e6, and goes with `loss: "
                             "negative-binomial`");
        }
        problem.dispersion = k;
    }
}

std::vector<Key> fit_keys() {
    return {
        {"data", Key::map, "The file of observations.", true,
         with_data_file_keys({{"time", Key::text, "The column of times; by default the first."}})},
        {"observe", Key::map,
         "For each column to fit, its expression. increase(X) is X's growth since the row before.",
         true},
        {"estimate", Key::list | Key::map,
         "Parameters and initial values: names, or a map to a start or to {start, lower, upper}.",
         true},
        {"loss", Key::text, "What to minimise.", false, {}, loss_names()},
        {"dispersion", Key::number, "The negative binomial's k, if it is not to be estimated."},
        {"level", Key::number, "The intervals' level: 0.95."},
        {"starts", Key::number, "How many starting points to try: 1."},
        {"seed", Key::number, "Seeds the starts after the first: 1."},
        {"max_evaluations", Key::number, "The most trial points for each start."}};
}

std::unique_ptr<Step> read_fit(StepReader& reader) {
    const YamlNode& node = reader.node();
    FitRequest request{reader.claim_id("fit"), reader.scenario(), reader.method()};
    request.wanted = read_estimates(*request.scenario, node.require("estimate"));
    for (const YamlEntry& entry : node.require("observe").entries()) {
        request.observations.push_back(entry.value.written());
    }
    if (request.observations.empty()) {
        node.require("observe").fail("name at least one column, as in {cases: increase(C)}");
    }
    read_search_options(request, reader);
    const FitModel model = compile_for_fit(request, request.scenario->spec);
    const Model& compiled = model.observed.model;
    const auto copies = static_cast<double>(model.unknowns.size() + 1);
    limits::check(copies * static_cast<double>(compiled.states.size()), limits::states,
                  "states, with a sensitivity of each to each estimate", node.place());
    limits::check(copies * static_cast<double>(compiled.graph.size()), limits::graph_nodes,
                  "operations, with their sensitivities", node.place());
    read_observed_data(request, node, model);
    check_tables_cover(compiled, {request.scenario->from, request.problem.times.back()});

    std::vector<std::string> names(model.unknowns.size());
    std::ranges::transform(model.unknowns, names.begin(), &Unknown::name);
    reader.promise_estimates(request.id, std::move(names));
    return std::make_unique<RequestStep<FitRequest>>(std::move(request));
}

} // namespace

StepKind fit_step() {
    return {.name = "fit",
            .summary = "Estimates parameters and initial values from data.",
            .keys = fit_keys(),
            .read = read_fit,
            .takes_scenario = true,
            .takes_method = true};
}

} // namespace episolve
