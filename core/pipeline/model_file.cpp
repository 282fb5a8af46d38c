#include "pipeline/model_file.hpp"

#include "base/limits.hpp"
#include "base/text.hpp"
#include "model/extension.hpp"
#include "pipeline/data_keys.hpp"
#include "pipeline/model_source.hpp"
#include "pipeline/time_grid.hpp"

#include <fmt/core.h>

#include <set>

namespace episolve {
namespace {

std::vector<Key> event_keys() {
    return {
        {"name", Key::text, "What the table of events calls it."},
        {"at", Key::number | Key::list, "The time or times at which it fires."},
        {"when", Key::text, "It fires as this condition turns true."},
        {"every", Key::number, "The period with which the times of 'at' recur."},
        {"until", Key::number, "The last time at which it can be triggered."},
        {"delay", Key::number, "It fires this long after it is triggered."},
        {"priority", Key::number, "Of events due at one instant, the highest fires first."},
        {"random_ties", Key::boolean, "Chance orders it among others of its priority."},
        {"at_start", Key::boolean, "If false, a condition that holds at the start is no trigger."},
        {"persistent", Key::boolean,
         "If false, it is dropped if its condition ends before it fires."},
        {"set", Key::map, "New values of states and parameters."},
        {"once", Key::boolean, "It fires only the first time."},
        {"stop", Key::boolean, "It ends the run."}};
}

std::vector<Key> move_keys() {
    return {{"states", Key::list, "Those that move; by default, all that have the dimension."},
            {"along", Key::text, "The dimension."},
            {"rate", Key::number | Key::list,
             "Per person: to the next group, or as a matrix from row to column.", true}};
}

std::optional<Written> written_if_given(const YamlNode& map, std::string_view key) {
    const YamlNode* value = map.find(key);
    return value != nullptr ? std::optional(value->written()) : std::nullopt;
}

std::string text_or_empty(const YamlNode& map, std::string_view key) {
    const YamlNode* value = map.find(key);
    return value != nullptr ? std::string(trim(value->text())) : "";
}

bool flag_or_false(const YamlNode& map, std::string_view key) {
    const YamlNode* value = map.find(key);
    return value != nullptr && value->boolean();
}

std::vector<Written> read_names(const YamlNode& list) {
    std::vector<Written> names;
    for (const YamlNode& item : list.items()) {
        names.push_back(plain_name(item.written()));
    }
    return names;
}

/// A list of labels, their number, or a file's column of them.
std::vector<Written> read_labels(const YamlNode& node, const DateOrigin& origin) {
    std::vector<Written> labels;
    if (node.is_map()) {
        check_keys(node,
                   with_file_keys({{"column", Key::text, "The file's column of labels.", true}}));
        std::set<std::string> seen;
        for (const Written& cell :
             open_data_file(node, origin).texts(node.require("column").written())) {
            if (seen.insert(cell.text).second) {
                labels.push_back(plain_name(cell));
            }
        }
    } else if (node.is_scalar() && parse_number(node.text())) {
        const std::int64_t count = node.integer(1, limits::groups);
        for (std::int64_t label = 1; label <= count; ++label) {
            labels.push_back({std::to_string(label)});
        }
    } else if (node.is_scalar()) {
        node.fail(fmt::format("give a list of labels, as in [{}], or their number",
                              shortened(node.text())));
    } else {
        labels = read_names(node);
    }
    return labels;
}

std::vector<DimensionSpec> read_groups(const YamlNode& node, const DateOrigin& origin) {
    const Written plain{plain_dimension, node.place()};
    if (node.is_scalar() && !parse_number(node.text())) {
        return {{plain, read_names(node)}};
    }
    const bool names_a_file =
        node.is_map() && node.part("file").is_scalar() && node.find("column") != nullptr;
    if (node.is_scalar() || names_a_file || (node.is_list() && !node.items().empty())) {
        return {{plain, read_labels(node, origin)}};
    }
    std::vector<DimensionSpec> dimensions;
    for (const YamlEntry& entry : node.is_map() ? node.entries() : std::span<const YamlEntry>()) {
        dimensions.push_back({plain_name(entry.key), read_labels(entry.value, origin)});
    }
    return dimensions;
}

std::vector<NamedValue> read_named_values(const YamlNode& map,
                                          std::span<const DimensionSpec> groups,
                                          const DateOrigin& origin) {
    std::vector<NamedValue> values;
    for (const YamlEntry& entry : map.entries()) {
        values.push_back({plain_name(entry.key), read_value(entry.value, groups, origin)});
    }
    return values;
}

FlowSpec read_flow(const YamlEntry& entry) {
    const std::string ends = with_plain_symbols(entry.key.text);
    const std::size_t arrow = ends.find("->");
    if (arrow == std::string::npos || ends.find("->", arrow + 2) != std::string::npos) {
        throw InputError(entry.key.place,
                         "a flow reads 'S -> I: rate'; '-> S' comes in from outside, and 'S ->' "
                         "goes out");
    }
    const std::string from(trim(std::string_view(ends).substr(0, arrow)));
    const std::string to(trim(std::string_view(ends).substr(arrow + 2)));
    if (from.empty() && to.empty()) {
        throw InputError(entry.key.place, "a flow needs a state on at least one side of its arrow");
    }
    FlowSpec flow{{from, entry.key.place}, {to, entry.key.place}, {}};
    if (const std::size_t offset = entry.key.text.rfind(to);
        offset < entry.key.text.size() && flow.to.place.column > 0) {
        flow.to.place.column += offset;
    }
    if (!entry.value.is_map()) {
        flow.rate = entry.value.written();
        return flow;
    }
    check_keys(entry.value, flow_keys());
    flow.rate = entry.value.require("rate").written();
    flow.count = written_if_given(entry.value, "count");
    flow.stages = written_if_given(entry.value, "stages");
    flow.noise = written_if_given(entry.value, "noise");
    return flow;
}

MoveSpec read_move(const YamlNode& map) {
    return {read_names(map.part("states")), written_if_given(map, "along").value_or(Written()),
            written_item(map.require("rate"))};
}

std::vector<FlowSpec> read_flows(const YamlNode& node) {
    std::vector<FlowSpec> flows;
    for (const YamlNode& map : node.is_map() ? std::span(&node, 1) : node.items()) {
        for (const YamlEntry& entry : map.entries()) {
            flows.push_back(read_flow(entry));
        }
    }
    return flows;
}

EventSpec read_event(const YamlNode& map, std::span<const DimensionSpec> groups,
                     const DateOrigin& origin) {
    EventSpec event{.name = text_or_empty(map, "name"),
                    .when = written_if_given(map, "when"),
                    .every = written_if_given(map, "every"),
                    .delay = written_if_given(map, "delay"),
                    .priority = written_if_given(map, "priority"),
                    .set = read_named_values(map.part("set"), groups, origin),
                    .once = flag_or_false(map, "once"),
                    .stop = flag_or_false(map, "stop"),
                    .at_start = map.find("at_start") == nullptr || flag_or_false(map, "at_start"),
                    .persistent =
                        map.find("persistent") == nullptr || flag_or_false(map, "persistent"),
                    .random_ties = flag_or_false(map, "random_ties"),
                    .place = map.place()};
    for (const YamlNode& time : map.part("at").items()) {
        event.at.push_back(written_time(time, origin));
    }
    if (const YamlNode* until = map.find("until")) {
        event.until = written_time(*until, origin);
    }
    if (event.at.empty() != event.when.has_value()) {
        map.fail("an event takes either 'at', with a time, or 'when', with a condition");
    }
    return event;
}

} // namespace

const std::vector<Key>& flow_keys() {
    static const std::vector<Key> keys{
        {"rate", Key::number, "How many go in a unit of time.", true},
        {"count", Key::text, "The name of a column with the flow's running total."},
        {"stages", Key::number, "Makes the waiting time Erlang, with this many stages."},
        {"noise", Key::number, "Multiplies a Wiener process of the flow's own, in Ito's sense."}};
    return keys;
}

std::vector<Key> model_change_keys() {
    return {{"parameters", Key::map, "Each a number, an expression, a table or an array."},
            {"initial", Key::map, "Each state's value at the start."},
            {"time", Key::map, "The span and the output times.", false, time_keys()},
            {"events", Key::list, "Changes at times or on conditions.", false, event_keys()},
            {"outputs", Key::map, "Further columns, each an expression."}};
}

const std::vector<Key>& model_keys() {
    static const std::vector<Key> keys = [] {
        std::vector<Key> all = model_change_keys();
        all.insert(
            all.end(),
            {{"format", Key::number, "The version of the file format.", false, {}, {"1"}},
             {"name", Key::text, "The model's name."},
             {"version", Key::text | Key::number, "The model's version."},
             {"summary", Key::text, "A line on what it is."},
             {"licence", Key::text, "The terms on which it may be shared."},
             {"citation", Key::text, "Where it was published."},
             {"extends", Key::text | Key::map,
              "The plugin, file or written model that this adds to."},
             {"groups", Key::list | Key::map | Key::number,
              "Dimensions by name, each with its labels or their number; or one list of labels."},
             {"shapes", Key::map, "The dimensions of a state or a value; [] for none."},
             {"moves", Key::list | Key::map, "Rates between the groups of a dimension.", false,
              move_keys()},
             {"let", Key::map, "Names for expressions."},
             {"volumes", Key::map, "For each amount, what concentration() divides it by."},
             {"flows", Key::list | Key::map, "Rates between states: 'S -> I: rate'."},
             {"equations", Key::map, "States' derivatives, added to their flows."},
             {"order", Key::number | Key::list | Key::map,
              "Of the Caputo derivatives, above 0 and up to 1: one for all states, or by state."},
             {"history", Key::map,
              "What delays read of a state before the start; by default, its initial value."},
             {"infected", Key::list, "The infected states, for R0."}});
        return all;
    }();
    return keys;
}

std::vector<EventSpec> read_events(const YamlNode& list, std::span<const DimensionSpec> groups,
                                   const DateOrigin& origin) {
    std::vector<EventSpec> events;
    for (const YamlNode& item : list.items()) {
        events.push_back(read_event(item, groups, origin));
    }
    return events;
}

std::vector<Definition> read_definitions(const YamlNode& map) {
    std::vector<Definition> definitions;
    for (const YamlEntry& entry : map.entries()) {
        definitions.push_back({plain_name(entry.key), entry.value.written()});
    }
    return definitions;
}

ModelSpec read_model_heading(const YamlNode& map, const std::string& fallback_name) {
    if (const YamlNode* steps = map.find("steps")) {
        steps->fail("a model has no steps; this looks like a pipeline, which 'episolve run' takes");
    }
    check_keys(map, model_keys());
    if (map.find("extends") == nullptr) {
        (void)map.require("initial");
    }
    ModelSpec spec;
    spec.name = map.find("name") != nullptr ? text_or_empty(map, "name") : fallback_name;
    spec.version = text_or_empty(map, "version");
    spec.summary = text_or_empty(map, "summary");
    spec.licence = text_or_empty(map, "licence");
    spec.citation = text_or_empty(map, "citation");
    spec.place = map.place();
    return spec;
}

ModelSpec read_model(const YamlNode& map, const std::string& fallback_name,
                     const DateOrigin& origin, ModelSpec base) {
    ModelSpec spec = read_model_heading(map, fallback_name);
    spec.origin = origin ? std::optional(parse_origin(*origin)) : std::nullopt;
    merge_by_name(base.groups, read_groups(map.part("groups"), origin));
    for (const YamlEntry& entry : map.part("shapes").entries()) {
        spec.shapes.push_back({plain_name(entry.key), read_names(entry.value)});
    }
    spec.parameters = read_named_values(map.part("parameters"), base.groups, origin);
    spec.initial = read_named_values(map.part("initial"), base.groups, origin);
    spec.lets = read_definitions(map.part("let"));
    spec.volumes = read_definitions(map.part("volumes"));
    spec.flows = read_flows(map.part("flows"));
    const YamlNode& moves = map.part("moves");
    for (const YamlNode& move : moves.is_map() ? std::span(&moves, 1) : moves.items()) {
        spec.moves.push_back(read_move(move));
    }
    spec.equations = read_definitions(map.part("equations"));
    if (const YamlNode& order = map.part("order"); order.is_scalar() || order.is_list()) {
        spec.orders = {{{"", order.place()}, read_value(order, base.groups, origin)}};
    } else {
        spec.orders = read_named_values(order, base.groups, origin);
    }
    spec.history = read_named_values(map.part("history"), base.groups, origin);
    spec.outputs = read_definitions(map.part("outputs"));
    spec.infected = read_names(map.part("infected"));
    spec.events = read_events(map.part("events"), base.groups, origin);
    return extended(std::move(base), std::move(spec));
}

ModelSpec read_model_file(const std::filesystem::path& file, const Registry* bases) {
    return read_model_source(ModelSource(file, bases));
}

ModelSpec read_model_source(const ModelSource& source) {
    const std::vector<YamlNode> times = source.times();
    Scenario scenario;
    for (const YamlNode& time : times) {
        if (DateOrigin origin = origin_of(time)) {
            scenario.origin = std::move(origin);
        }
    }
    scenario.spec = source.read(scenario.origin);
    settle_time(scenario, times);
    return std::move(scenario.spec);
}

} // namespace episolve
