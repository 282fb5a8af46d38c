#include "pipeline/steps/sweep.hpp"

#include "base/interrupt.hpp"
#include "base/limits.hpp"
#include "base/text.hpp"
#include "expr/syntax.hpp"
#include "pipeline/data_keys.hpp"
#include "pipeline/model_file.hpp"
#include "pipeline/steps/sweep_members.hpp"
#include "pipeline/time_grid.hpp"
#include "pipeline/values.hpp"
#include "solve/random/whole_people.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace episolve {
namespace {

constexpr std::size_t most_sweep_scenarios = 100;

/// The time in `at(X, TIME)` if it is a date, which no expression can hold. A 0 takes its place.
std::optional<double> take_date(Written& measure, const DateOrigin& origin) {
    std::string& text = measure.text;
    const std::size_t end = text.rfind(')');
    if (end == std::string::npos ||
        trim(std::string_view(text).substr(0, text.find('('))) != "at") {
        return std::nullopt;
    }
    int depth = 0;
    for (std::size_t k = 0; k < end; ++k) {
        depth += text[k] == '(' || text[k] == '[' ? 1 : 0;
        depth -= text[k] == ')' || text[k] == ']' ? 1 : 0;
        if (depth == 1 && text[k] == ',') {
            const std::string time(trim(std::string_view(text).substr(k + 1, end - k - 1)));
            const std::optional<double> day =
                day_of_date({time, place_within(measure, k + 1)}, origin);
            if (day) {
                text.replace(k + 1, end - k - 1, fmt::format("{:>{}}", 0, end - k - 1));
            }
            return day;
        }
    }
    return std::nullopt;
}

double time_within(TimeSpan span, double asked, const Place& place) {
    const double time = std::clamp(asked, span.from, span.to);
    if (std::abs(time - asked) > span.slack(asked)) {
        throw InputError(place,
                         fmt::format("the time {} is outside the run, which is from {} to {}",
                                     asked, span.from, span.to));
    }
    return time;
}

MeasureRequest read_measure(const Written& name, Written text, const SweepRequest& request) {
    // In the order of MeasureRequest::Kind.
    static const std::vector<std::string> kinds{"final",    "peak",     "peak_time", "min",
                                                "min_time", "integral", "at"};
    const std::optional<double> date = take_date(text, request.scenario->origin);
    const Syntax syntax = parse_expression(text);
    if (syntax.kind != Syntax::Kind::call) {
        return {name, MeasureRequest::Kind::constant, text};
    }
    const auto kind = std::ranges::find(kinds, syntax.text);
    if (kind == kinds.end()) {
        throw InputError(text.place,
                         fmt::format("a measure is one of {} around an expression, such "
                                     "as peak(E + I){}",
                                     join(kinds), suggestion(syntax.text, kinds)));
    }
    const bool timed = *kind == "at";
    if (syntax.operands.size() != (timed ? 2 : 1)) {
        throw InputError(text.place,
                         timed ? "'at' takes an expression and a time: at(I, 30)"
                               : fmt::format("'{0}' takes one expression: {0}(I)", *kind));
    }
    MeasureRequest measure{name, static_cast<MeasureRequest::Kind>(kind - kinds.begin()),
                           written_part(text, syntax.operands[0])};
    if (timed) {
        const Written time = written_part(text, syntax.operands[1]);
        measure.time =
            time_within(request.span, date ? *date : request.scenario->number(time), time.place);
    }
    return measure;
}

void read_measures(StepReader& reader, SweepRequest& request) {
    const YamlNode* node = reader.node().find("measure");
    if (node == nullptr) {
        std::vector<YamlNode> defaults;
        const Place& place = reader.node().place();
        for (const StateArray& state : request.scenario->model->state_arrays) {
            const Written name{fmt::format("final({})", state.name), place};
            request.measures.push_back({name, MeasureRequest::Kind::final, {state.name, place}});
            defaults.emplace_back(name);
        }
        reader.fill_in("measure", YamlNode({}, std::move(defaults)));
    } else if (node->is_map()) {
        for (const YamlEntry& entry : node->entries()) {
            request.measures.push_back(read_measure(entry.key, entry.value.written(), request));
        }
    } else {
        for (const YamlNode& item : node->items()) {
            request.measures.push_back(read_measure(item.written(), item.written(), request));
        }
    }
    if (node != nullptr && request.measures.empty()) {
        node->fail("give at least one measure, or leave the key out for the final states");
    }
}

std::vector<Key> scenario_change_keys() {
    std::vector<Key> keys = model_change_keys();
    std::erase_if(keys, [](const Key& key) { return key.name == "time" || key.name == "outputs"; });
    return keys;
}

ScenarioChanges read_scenario_changes(const YamlEntry& entry, const Scenario& base) {
    if (trim(entry.key.text).empty()) {
        throw InputError(entry.key.place, "a scenario needs a name");
    }
    limits::check(static_cast<double>(entry.key.text.size()), limits::id_bytes,
                  "bytes in a scenario's name", entry.key.place);
    const YamlNode& map = entry.value;
    check_keys(map, scenario_change_keys());
    ScenarioChanges changes{entry.key};
    for (const auto& [section, kind] : {std::pair("parameters", ValueKind::parameter),
                                        std::pair("initial", ValueKind::initial)}) {
        for (const YamlEntry& value : map.part(section).entries()) {
            changes.values.push_back(
                {{plain_name(value.key), read_value(value.value, base.spec.groups, base.origin)},
                 kind});
        }
    }
    const YamlNode& events = map.part("events");
    changes.events = read_events(events, base.spec.groups, base.origin);
    changes.drops_events = events.is_list() && changes.events.empty();
    return changes;
}

void read_scenarios(const YamlNode& map, SweepRequest& request) {
    if (map.entries().empty()) {
        map.fail("give at least one scenario, such as {base: {}, slow: {parameters: {beta: 0.2}}}");
    }
    limits::check(static_cast<double>(map.entries().size()), most_sweep_scenarios, "scenarios",
                  map.place());
    for (const YamlEntry& entry : map.entries()) {
        request.scenarios.push_back(read_scenario_changes(entry, *request.scenario));
    }
}

/// Compiles each scenario, so that none is refused after others have run.
void check_sweep(const SweepRequest& request, const Registry& registry, const Place& place) {
    std::vector<SweepMeasure> first;
    for (std::size_t s = 0; s < request.scenario_count(); ++s) {
        throw_if_interrupted();
        const Sweep trial = prepare_sweep(request, s, request.scenario->spec, {registry}).sweep;
        check_tables_cover(trial.model->model(), request.span);
        if (trial.factors.empty() && request.scenario->use.empty()) {
            check_whole_start(trial.model->model(), request.method, request.span.from, place);
        }
        if (s == 0) {
            first = trial.measures;
        } else if (!std::ranges::equal(first, trial.measures, {}, &SweepMeasure::name,
                                       &SweepMeasure::name)) {
            throw InputError(request.scenarios[s].name.place,
                             "this scenario gives a measure other groups than the first one does, "
                             "so the two cannot be compared");
        }
    }
}

std::unique_ptr<Step> read_sweep(StepReader& reader) {
    const YamlNode& node = reader.node();
    SweepRequest request{reader.claim_id("sweep"), reader.scenario(), reader.method()};
    TimeGrid grid = request.scenario->grid();
    request.span = {grid.from, grid.to};
    request.members = read_sweep_members(reader, request.method);
    if (const YamlNode* keep = node.find("members")) {
        request.keep_members = keep->boolean();
    } else {
        reader.fill_in("members", "true");
    }
    read_measures(reader, request);
    if (const YamlNode* bands = node.find("bands")) {
        for (const YamlNode& item : bands->items()) {
            request.bands.push_back(item.written());
        }
        request.band_times = std::move(grid.times);
    }
    if (const YamlNode* scenarios = node.find("scenarios")) {
        read_scenarios(*scenarios, request);
    }
    check_sweep(request, reader.registry(), node.place());
    return std::make_unique<RequestStep<SweepRequest>>(std::move(request));
}

} // namespace

StepKind sweep_step() {
    std::vector<Key> keys{
        {"over", Key::map,
         "Parameters and initial values to vary. On a grid, each takes a list or {from, to, "
         "points}; "
         "with samples, a distribution such as {uniform: [low, high]}"},
        {"draws", Key::text,
         "The id of an earlier fit or infer step, from whose joint distribution to draw"},
        {"scenarios", Key::map,
         "Named changes to parameters, initial and events. Each has the same members, and is "
         "compared with the first"},
        {"samples", Key::number, "How many members to draw; 1000 by default with draws"},
        {"replicates", Key::number,
         "With a stochastic method or noise: how many random paths to draw for each set of values"},
        {"seed", Key::number, "Decides the draw and the random paths; 1 by default"},
        {.name = "sampler",
         .help = "How to draw: random by default, sobol for Sobol indices, and lhs (a Latin "
                 "hypercube) for prcc",
         .choices = {"random", "sobol", "lhs"}},
        {"columns", Key::list, "The columns of the file to use; by default, all"},
        {"measure", Key::map | Key::list,
         "What to take from each member: final, peak, peak_time, min, min_time or integral of an "
         "expression, at(expression, time), or a constant such as R0"},
        {"members", Key::boolean, "False leaves out the table with a row for each member"},
        {"bands", Key::list, "Quantities whose quantiles to take at each output time"},
        {"sensitivity", Key::boolean | Key::text,
         "sobol (or true) for Sobol indices, which need samples; prcc for partial rank "
         "correlations"}};
    return {.name = "sweep",
            .summary = "Solve for many values of parameters and initial values",
            .keys = with_file_keys(std::move(keys), false),
            .read = read_sweep,
            .takes_scenario = true,
            .takes_method = true};
}

} // namespace episolve
