#include "pipeline/steps/fit_plan.hpp"

#include "base/limits.hpp"
#include "base/text.hpp"
#include "pipeline/values.hpp"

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
        wanted.start = scenario.number(node);
        return wanted;
    }
    node.allow_only({"start", "lower", "upper", "bounds"});
    const auto number = [&](const char* key) {
        const YamlNode* value = node.find(key);
        return value != nullptr ? std::optional(scenario.number(*value)) : std::nullopt;
    };
    wanted = {wanted.name, number("start"), number("lower"), number("upper")};
    if (const YamlNode* bounds = node.find("bounds")) {
        if (bounds->items().size() != 2 || wanted.lower || wanted.upper) {
            bounds->fail("`bounds` is [lower, upper], and stands in place of those two keys");
        }
        wanted.lower = scenario.number(bounds->items()[0]);
        wanted.upper = scenario.number(bounds->items()[1]);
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

Unknown unknown_from(const WantedEstimate& wanted, const Slot& slot) {
    Unknown unknown{slot.name, wanted.start.value_or(slot.value)};
    unknown.upper = wanted.upper.value_or(unknown.upper);
    unknown.lower =
        wanted.lower.value_or(unknown.start >= 0 && unknown.upper > 0 ? 0 : unknown.lower);
    if (unknown.lower >= unknown.upper) {
        throw InputError(
            wanted.name.place,
            fmt::format("the lower bound of {} is not below its upper bound", slot.name));
    }
    const double inside = std::clamp(unknown.start, unknown.lower, unknown.upper);
    if (inside != unknown.start && wanted.start) {
        throw InputError(wanted.name.place,
                         fmt::format("the start of {} lies outside its bounds", slot.name));
    }
    unknown.start = inside;
    return unknown;
}

/// With no row before it, the first row's increase runs from the start, if that is not further
/// back than the next row is ahead. A longer gap is more likely a late start to the counting.
bool first_increase_is_known(const std::vector<double>& times, double from) {
    return times[0] > from &&
           (times.size() == 1 || times[0] - from <= (times[1] - times[0]) * 1.15);
}

void add_column(FitPlan& plan, const DataSeries& series, std::size_t index, const Written& name,
                bool is_increase) {
    FitProblem& problem = plan.problem;
    const double from = plan.scenario->from;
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
        plan.warnings.push_back(fmt::format(
            "{} at t = {} is left out, as no row before it says when its increase began; add such "
            "a row with an empty cell, and start the model no later",
            name.text, problem.times[0]));
    }
    if (counts && has_fractions) {
        plan.warnings.push_back(fmt::format("{} holds fractions, but this loss is for counts, and "
                                            "its intervals mean little for anything else",
                                            name.text));
    }
    problem.columns.push_back(std::move(column));
}

void read_observed_data(FitPlan& plan, const YamlNode& node, const FitModel& model) {
    const YamlNode& data = node.require("data");
    const YamlNode* time = data.find("time");
    std::vector<Written> names;
    for (const YamlEntry& entry : node.require("observe").entries()) {
        names.push_back(entry.key);
    }
    const DataSeries series =
        read_data_file(data, plan.scenario->origin)
            .series(time ? time->written() : Written{"", data.place()}, names);
    std::vector<double>& times = plan.problem.times;
    std::ranges::unique_copy(series.times, std::back_inserter(times));
    std::erase_if(times, [&](double t) { return t < plan.scenario->from; });
    std::size_t values = 0;
    std::size_t last = 0;
    for (std::size_t c = 0; c < names.size(); ++c) {
        add_column(plan, series, c, names[c], model.observed.is_increase[c]);
        values += plan.problem.columns[c].values.size();
        last = std::max(last, plan.problem.columns[c].times.back());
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

void read_search_options(FitPlan& plan, StepReader& reader) {
    const YamlNode& node = reader.node();
    FitProblem& problem = plan.problem;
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
        plan.level = level->number();
        if (!(plan.level > 0 && plan.level < 1 - 1e-12)) {
            level->fail("the level of an interval lies between 0 and 1, as 0.95 does");
        }
    } else {
        reader.fill_in("level", format_number(plan.level));
    }
    if (const YamlNode* dispersion = node.find("dispersion")) {
        const double k = plan.scenario->number(*dispersion);
        if (problem.loss != LossKind::negative_binomial || k <= 0 || k > greatest_dispersion) {
            dispersion->fail("`dispersion` is a positive number up to 1e6, and goes with `loss: "
                             "negative-binomial`");
        }
        problem.dispersion = k;
    }
}

} // namespace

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

FitModel compile_for_fit(const FitPlan& plan, const ModelSpec& spec) {
    std::vector<Written> names(plan.wanted.size());
    std::ranges::transform(plan.wanted, names.begin(), &WantedEstimate::name);
    FitModel fit{compile_observed(spec, names, plan.observations), {}, {}};
    const Model& model = fit.observed.model;
    for (const WantedEstimate& wanted : plan.wanted) {
        std::string name = wanted.name.text;
        std::erase(name, ' ');
        std::vector<SlotId> slots = model.slots_named(wanted.name.text);
        slots = slots.empty() ? model.slots_named(name) : slots;
        if (slots.empty()) {
            throw InputError(wanted.name.place, fmt::format("'{}' cannot be estimated", name));
        }
        limits::check(static_cast<double>(fit.slots.size() + slots.size()), limits::fit_estimates,
                      "estimates", wanted.name.place);
        for (const SlotId slot : slots) {
            if (std::ranges::count(fit.slots, slot) > 0) {
                throw InputError(wanted.name.place,
                                 fmt::format("'{}' is estimated twice", model.slots[slot].name));
            }
            fit.slots.push_back(slot);
            fit.unknowns.push_back(unknown_from(wanted, model.slots[slot]));
        }
    }
    return fit;
}

FitPlan read_fit_plan(StepReader& reader) {
    const YamlNode& node = reader.node();
    FitPlan plan{reader.claim_id("fit"), reader.scenario(), reader.method()};
    plan.wanted = read_estimates(*plan.scenario, node.require("estimate"));
    for (const YamlEntry& entry : node.require("observe").entries()) {
        plan.observations.push_back(entry.value.written());
    }
    if (plan.observations.empty()) {
        node.require("observe").fail("name at least one column, as in {cases: increase(C)}");
    }
    read_search_options(plan, reader);
    const FitModel model = compile_for_fit(plan, plan.scenario->spec);
    const Model& compiled = model.observed.model;
    const auto copies = static_cast<double>(model.unknowns.size() + 1);
    limits::check(copies * static_cast<double>(compiled.states.size()), limits::states,
                  "states, with a sensitivity of each to each estimate", node.place());
    limits::check(copies * static_cast<double>(compiled.graph.size()), limits::graph_nodes,
                  "operations, with their sensitivities", node.place());
    read_observed_data(plan, node, model);
    check_tables_cover(compiled, {plan.scenario->from, plan.problem.times.back()});

    std::vector<std::string> names(model.unknowns.size());
    std::ranges::transform(model.unknowns, names.begin(), &Unknown::name);
    reader.promise_estimates(plan.id, std::move(names));
    return plan;
}

} // namespace episolve
