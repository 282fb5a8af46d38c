#include "model/description.hpp"

#include "base/text.hpp"
#include "expr/print.hpp"
#include "model/events.hpp"
#include "model/lowering.hpp"
#include "model/sides.hpp"
#include "model/written_equations.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <functional>
#include <set>

namespace episolve {
namespace {

/// Longer lists and larger matrices are summarised.
constexpr std::size_t most_elements_shown = 36;

std::string tidied(const Written& expression) {
    return is_iso_date(expression.text) ? expression.text : to_text(parse_expression(expression));
}

std::string list_text(const WrittenList& list) {
    std::vector<std::string> items(list.size());
    std::ranges::transform(list, items.begin(), tidied);
    return "[" + join(items) + "]";
}

std::string size_text(std::size_t rows, std::size_t columns) {
    return columns == 1 ? fmt::format("{} values", rows)
                        : fmt::format("{} by {} matrix", rows, columns);
}

std::string table_text(Interpolation interpolation) {
    constexpr const char* kinds[] = {"step", "linear", "spline"};
    return fmt::format("{} table of", kinds[static_cast<int>(interpolation)]);
}

NamedText value_entry(const NamedValue& named) {
    const std::string& name = named.name.text;
    if (const auto* written = std::get_if<Written>(&named.value)) {
        return {name, tidied(*written)};
    }
    if (const auto* number = std::get_if<double>(&named.value)) {
        return {name, format_number(*number)};
    }
    if (const auto* list = std::get_if<WrittenList>(&named.value)) {
        const bool is_short = list->size() <= most_elements_shown;
        return {name, is_short ? list_text(*list) : size_text(list->size(), 1)};
    }
    if (const auto* matrix = std::get_if<WrittenMatrix>(&named.value)) {
        if (matrix->size() * matrix->front().size() > most_elements_shown) {
            return {name, size_text(matrix->size(), matrix->front().size())};
        }
        std::vector<std::string> rows(matrix->size());
        std::ranges::transform(*matrix, rows.begin(), list_text);
        return {name, "[" + join(rows) + "]"};
    }
    if (const auto* array = std::get_if<LabelledArray>(&named.value)) {
        return {name, size_text(array->rows, array->columns)};
    }
    if (const auto* pairs = std::get_if<PairList>(&named.value)) {
        return {name, fmt::format("matrix of {} pairs", pairs->values.size())};
    }
    if (const auto* table = std::get_if<WrittenTable>(&named.value)) {
        return {name, fmt::format("{} {} at t = {}", table_text(table->interpolation),
                                  shortened(list_text(table->values), 200),
                                  shortened(list_text(table->times), 200))};
    }
    const auto& table = std::get<TimeTable>(named.value);
    return {name, fmt::format("{} {} values, t = {} to {}", table_text(table.interpolation),
                              table.values.size(), table.times.front(), table.times.back())};
}

std::vector<NamedText> value_entries(const std::vector<NamedValue>& values) {
    std::vector<NamedText> entries(values.size());
    std::ranges::transform(values, entries.begin(), value_entry);
    return entries;
}

std::vector<NamedText> definition_entries(const std::vector<Definition>& definitions) {
    std::vector<NamedText> entries(definitions.size());
    std::ranges::transform(definitions, entries.begin(), [](const Definition& definition) {
        return NamedText{definition.name.text, tidied(definition.expression)};
    });
    return entries;
}

std::vector<std::string> texts_of(std::span<const Written> written) {
    std::vector<std::string> texts(written.size());
    std::ranges::transform(written, texts.begin(), &Written::text);
    return texts;
}

std::vector<std::string> states_of_side(const Written& side) {
    std::vector<std::string> states;
    for (const SideTerm& term : terms_of_side(side)) {
        states.push_back(is_name(term.state.text) ? term.state.text
                                                  : parse_expression(term.state).text);
    }
    return states;
}

FlowText flow_text(const FlowSpec& flow) {
    return {flow.from.text,
            flow.to.text,
            tidied(flow.rate),
            flow.count ? flow.count->text : "",
            flow.stages ? tidied(*flow.stages) : "",
            states_of_side(flow.from),
            states_of_side(flow.to),
            flow.noise ? tidied(*flow.noise) : ""};
}

std::string move_line(const MoveSpec& move) {
    return fmt::format("{} along {}: {}", move.states.empty() ? "all" : join(texts_of(move.states)),
                       move.along.text.empty() ? "the groups" : move.along.text, tidied(move.rate));
}

void describe_dimensions(const ModelSpec& spec, const Model& model, ModelDescription& description) {
    const Dimensions& dimensions = model.dimensions;
    if (!dimensions.are_named()) {
        description.groups = dimensions.empty() ? description.groups : dimensions[0].labels;
        return;
    }
    for (const DimensionId id : dimensions.all()) {
        description.dimensions.push_back({dimensions[id].name, dimensions[id].labels});
    }
    for (const StateArray& array : model.state_arrays) {
        description.shapes.push_back({array.name, dimensions.names(array.shape)});
    }
    for (const NamedShape& output : std::span(model.shapes).last(spec.outputs.size())) {
        description.shapes.push_back({output.name, dimensions.names(output.shape)});
    }
}

/// A count that is given no order takes one from its flow.
void describe_orders_of_counts(const Model& model, ModelDescription& description) {
    for (const StateArray& array : model.state_arrays) {
        if (!model.orders.empty() && array.is_count && description.order_of(array.name).empty() &&
            model.graph.constant_value(model.orders[array.first]) != 1.0) {
            description.orders.push_back({array.name, model.text_of(model.orders[array.first])});
        }
    }
}

std::string event_line(const EventSpec& event) {
    std::vector<std::string> actions;
    for (const NamedText& setting : value_entries(event.set)) {
        actions.push_back(
            fmt::format("{}{} = {}", actions.empty() ? "set " : "", setting.name, setting.text));
    }
    if (event.stop) {
        actions.emplace_back("stop");
    }
    return (event.name.empty() ? "" : event.name + ", ") + trigger_of(event) +
           (event.once ? ", once" : "") + (event.at_start ? "" : ", not at the start") +
           (event.persistent ? "" : ", not persistent") +
           (event.priority ? ", priority " + tidied(*event.priority) : "") +
           (event.random_ties ? ", ties at random" : "") + (actions.empty() ? "" : ": ") +
           join(actions);
}

} // namespace

ModelDescription describe_model(const ModelSpec& spec, const Model& model) {
    ModelDescription description{.summary = spec.summary,
                                 .citation = spec.citation,
                                 .initial = value_entries(spec.initial),
                                 .parameters = value_entries(spec.parameters),
                                 .lets = definition_entries(spec.lets),
                                 .orders = value_entries(spec.orders),
                                 .history = value_entries(spec.history),
                                 .outputs = definition_entries(spec.outputs),
                                 .infected = texts_of(spec.infected)};
    describe_dimensions(spec, model, description);
    describe_orders_of_counts(model, description);
    std::ranges::transform(spec.flows, std::back_inserter(description.flows), flow_text);
    std::ranges::transform(spec.moves, std::back_inserter(description.moves), move_line);
    if (spec.opaque.function == nullptr) {
        description.equations = written_equations(spec, model);
    }
    std::ranges::transform(spec.events, std::back_inserter(description.events), event_line);
    return description;
}

ModelDescription describe_model(const ModelSpec& spec) {
    return describe_model(spec, compile_model(spec));
}

std::string to_text(const ModelDescription& description) {
    std::string text;
    const auto section = [&text](std::string_view title, const auto& items, const auto& line) {
        text += items.empty() ? "" : fmt::format("{}:\n", title);
        for (const auto& item : items) {
            text += fmt::format("  {}\n", trim(line(item)));
        }
    };
    const auto names = [&text](std::string_view title, const std::vector<std::string>& items) {
        text += items.empty() ? "" : fmt::format("{}: {}\n", title, join(items));
    };
    const auto equality = [](const NamedText& entry) { return entry.name + " = " + entry.text; };
    names("groups", description.groups);
    section("groups", description.dimensions, [](const NamedList& dimension) {
        const bool is_short = dimension.items.size() <= most_elements_shown;
        return dimension.name + ": " + (is_short ? join(dimension.items) : listed(dimension.items));
    });
    // The equations of the whole states come first, one for each initial value or count.
    std::set<std::string> wholes;
    section("equations", description.equations, [&](const NamedText& entry) {
        const bool is_whole = wholes.insert(parse_expression({entry.name}).text).second;
        const std::string order = description.order_of(entry.name);
        return fmt::format("{} {} {}",
                           order.empty() ? fmt::format("d{}/dt", entry.name)
                           : is_name(order) || parse_number(order)
                               ? fmt::format("D^{} {}", order, entry.name)
                               : fmt::format("D^({}) {}", order, entry.name),
                           is_whole ? "=" : "+=", entry.text);
    });
    section("orders of the Caputo derivatives", description.orders, [&](const NamedText& entry) {
        return (entry.name.empty() ? "all" : entry.name) + ": " + entry.text;
    });
    section("where", description.lets, equality);
    section("flows", description.flows, [](const FlowText& flow) {
        return fmt::format("{} ->{}{}: {}{}{}{}", flow.from, flow.to.empty() ? "" : " ", flow.to,
                           flow.rate, flow.stages.empty() ? "" : ", in " + flow.stages + " stages",
                           flow.noise.empty() ? "" : ", with noise " + flow.noise,
                           flow.count.empty() ? "" : ", counted as " + flow.count);
    });
    section("moves", description.moves, std::identity());
    section("parameters", description.parameters, equality);
    section("initial", description.initial, equality);
    section("history", description.history, equality);
    section("outputs", description.outputs, equality);
    names("infected", description.infected);
    section("events", description.events, std::identity());
    return text;
}

} // namespace episolve
