#include "pipeline/model_writer.hpp"

#include "base/text.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace episolve {
namespace {

/// Pairs of a key and its value, both as YAML. A pair without a value is left out.
using YamlPairs = std::vector<std::pair<std::string, std::string>>;

/// In quotes, unless YAML would read it back as it is. Brackets and commas need them `in_flow`.
std::string yaml_scalar(const std::string& text, bool in_flow = false) {
    const std::string_view allowed = in_flow ? " _.+-*/^()<>=" : " _.+-*/^()<>=,[]!@";
    const auto is_plain = [&](unsigned char c) {
        return std::isalnum(c) != 0 || c >= 0x80 ||
               allowed.find(static_cast<char>(c)) != std::string_view::npos;
    };
    if (!text.empty() && trim(text) == text && std::ranges::all_of(text, is_plain) &&
        text.find_first_of("*<>=,[]!@") != 0 && text != "-" && !text.starts_with("- ") &&
        !text.starts_with("--") && !text.starts_with("...") && lower_case(text) != "null") {
        return text;
    }
    std::string quoted = "\"";
    for (const char c : text) {
        if (static_cast<unsigned char>(c) < ' ') {
            quoted += fmt::format("\\x{:02x}", static_cast<int>(c));
        } else {
            quoted += c == '"' || c == '\\' ? std::string{'\\', c} : std::string{c};
        }
    }
    return quoted + '"';
}

std::string yaml_item(const Written& written) { return yaml_scalar(written.text, true); }
std::string yaml_item(double number) { return format_number(number); }

template <class Item> std::string yaml_item(const std::vector<Item>& list) {
    std::vector<std::string> items;
    items.reserve(list.size());
    for (const Item& item : list) {
        items.push_back(yaml_item(item));
    }
    return "[" + join(items) + "]";
}

std::string yaml_if_given(const std::optional<Written>& written, bool in_flow = false) {
    return written ? yaml_scalar(written->text, in_flow) : "";
}

/// Each pair on a line of its own, after `indent`. A value may be such lines itself.
std::string yaml_block(const YamlPairs& pairs, std::string_view indent = "  ") {
    std::string text;
    for (const auto& [key, value] : pairs) {
        if (!value.empty()) {
            text +=
                fmt::format("\n{}{}:{}{}", indent, key, value.starts_with('\n') ? "" : " ", value);
        }
    }
    return text;
}

std::string yaml_list_item(const YamlPairs& pairs) {
    return yaml_block(pairs, "    ").replace(3, 1, "-");
}

template <class Table> std::string yaml_table(const Table& table) {
    constexpr const char* kinds[] = {"step", "linear", "spline"};
    return fmt::format("{{times: {}, values: {}, interpolate: {}}}", yaml_item(table.times),
                       yaml_item(table.values), kinds[static_cast<int>(table.interpolation)]);
}

std::string yaml_value(const NamedValue& named) {
    return std::visit(
        [&]<class Kind>(const Kind& value) -> std::string {
            if constexpr (std::is_same_v<Kind, Written>) {
                return yaml_scalar(value.text);
            } else if constexpr (std::is_same_v<Kind, TimeTable> ||
                                 std::is_same_v<Kind, WrittenTable>) {
                return yaml_table(value);
            } else if constexpr (std::is_same_v<Kind, LabelledArray> ||
                                 std::is_same_v<Kind, PairList>) {
                throw InputError(named.name.place,
                                 fmt::format("'{}' is given by labels, which a model file can take "
                                             "only from a data file",
                                             named.name.text));
            } else {
                return yaml_item(value);
            }
        },
        named.value);
}

std::string yaml_values(const std::vector<NamedValue>& values, std::string_view indent = "  ") {
    YamlPairs pairs;
    for (const NamedValue& value : values) {
        pairs.emplace_back(yaml_scalar(value.name.text), yaml_value(value));
    }
    return yaml_block(pairs, indent);
}

/// A file gives either one order for all states, or each state's own.
std::string yaml_orders(const ModelSpec& spec) {
    if (spec.orders.size() == 1 && spec.orders[0].name.text.empty()) {
        return yaml_value(spec.orders[0]);
    }
    if (std::ranges::any_of(spec.orders,
                            [](const NamedValue& order) { return order.name.text.empty(); })) {
        throw InputError(
            spec.place,
            "a model file cannot give both an order for all states and orders for some");
    }
    return yaml_values(spec.orders);
}

std::string yaml_definitions(const std::vector<Definition>& definitions) {
    YamlPairs pairs;
    for (const Definition& definition : definitions) {
        pairs.emplace_back(yaml_scalar(definition.name.text),
                           yaml_scalar(definition.expression.text));
    }
    return yaml_block(pairs);
}

template <class Named, class List>
std::string yaml_lists(const std::vector<Named>& items, List list) {
    YamlPairs pairs;
    for (const Named& item : items) {
        pairs.emplace_back(yaml_scalar(item.name.text), yaml_item(item.*list));
    }
    return yaml_block(pairs);
}

std::string yaml_flows(const std::vector<FlowSpec>& flows) {
    std::string text;
    for (const FlowSpec& flow : flows) {
        const std::string ends(trim(flow.from.text + " -> " + flow.to.text));
        const std::string rate = yaml_scalar(flow.rate.text);
        const std::string details = yaml_block({{"count", yaml_if_given(flow.count)},
                                                {"stages", yaml_if_given(flow.stages)},
                                                {"noise", yaml_if_given(flow.noise)}},
                                               "      ");
        text += yaml_list_item(
            {{yaml_scalar(ends), details.empty() ? rate : "\n      rate: " + rate + details}});
    }
    return text;
}

std::string yaml_moves(const std::vector<MoveSpec>& moves) {
    std::string text;
    for (const MoveSpec& move : moves) {
        text += yaml_list_item({{"states", move.states.empty() ? "" : yaml_item(move.states)},
                                {"along", move.along.text.empty() ? "" : yaml_item(move.along)},
                                {"rate", yaml_scalar(move.rate.text)}});
    }
    return text;
}

std::string yaml_events(const std::vector<EventSpec>& events) {
    std::string text;
    for (const EventSpec& event : events) {
        text += yaml_list_item({{"name", event.name.empty() ? "" : yaml_scalar(event.name)},
                                {"at", event.at.empty()       ? ""
                                       : event.at.size() == 1 ? yaml_item(event.at[0])
                                                              : yaml_item(event.at)},
                                {"when", yaml_if_given(event.when)},
                                {"every", yaml_if_given(event.every)},
                                {"until", yaml_if_given(event.until)},
                                {"delay", yaml_if_given(event.delay)},
                                {"priority", yaml_if_given(event.priority)},
                                {"random_ties", event.random_ties ? "true" : ""},
                                {"at_start", event.at_start ? "" : "false"},
                                {"persistent", event.persistent ? "" : "false"},
                                {"once", event.once ? "true" : ""},
                                {"stop", event.stop ? "true" : ""},
                                {"set", yaml_values(event.set, "      ")}});
    }
    return text;
}

} // namespace

std::string model_file_text(const ModelSpec& spec) {
    if (spec.opaque.function != nullptr) {
        throw InputError(spec.place, "the model is opaque, so its equations cannot be written out");
    }
    const auto text = [](const std::string& words) {
        return words.empty() ? "" : yaml_scalar(words);
    };
    const auto number = [](std::optional<double> value) {
        return value ? format_number(*value) : "";
    };
    const YamlPairs pairs{
        {"version", text(spec.version)},
        {"summary", text(spec.summary)},
        {"licence", text(spec.licence)},
        {"citation", text(spec.citation)},
        {"groups", yaml_lists(spec.groups, &DimensionSpec::labels)},
        {"shapes", yaml_lists(spec.shapes, &ShapeSpec::dimensions)},
        {"parameters", yaml_values(spec.parameters)},
        {"initial", yaml_values(spec.initial)},
        {"volumes", yaml_definitions(spec.volumes)},
        {"let", yaml_definitions(spec.lets)},
        {"flows", yaml_flows(spec.flows)},
        {"moves", yaml_moves(spec.moves)},
        {"equations", yaml_definitions(spec.equations)},
        {"order", yaml_orders(spec)},
        {"history", yaml_values(spec.history)},
        {"events", yaml_events(spec.events)},
        {"outputs", yaml_definitions(spec.outputs)},
        {"infected", spec.infected.empty() ? "" : yaml_item(spec.infected)},
        {"time", yaml_block({{"from", number(spec.from)}, {"to", number(spec.to)}})}};
    return yaml_block(pairs, "").substr(1) + "\n";
}

} // namespace episolve
