// The keys under which results.json keeps all but the tables' values. One list serves the writer
// and the reader, so that they cannot drift apart.
#pragma once

#include "table/results.hpp"

#include <array>
#include <concepts>
#include <span>
#include <string_view>
#include <type_traits>

namespace episolve::report {

inline constexpr int results_format = 1;

inline constexpr std::array<std::string_view, 8> mark_names{
    "line", "points", "line_points", "marks", "band", "bars", "histogram", "heat_map"};
inline constexpr std::array<std::string_view, 4> look_names{"normal", "observed", "faint",
                                                            "dashed"};
inline constexpr std::array<std::string_view, 3> rank_names{"normal", "leading", "minor"};
inline constexpr std::array<std::string_view, 4> level_names{"note", "good", "warning", "failure"};

/// The stored name of each value of an enumeration, in order.
inline std::span<const std::string_view> stored_names(Mark /*any*/) { return mark_names; }
inline std::span<const std::string_view> stored_names(Look /*any*/) { return look_names; }
inline std::span<const std::string_view> stored_names(Rank /*any*/) { return rank_names; }
inline std::span<const std::string_view> stored_names(Finding::Level /*any*/) {
    return level_names;
}

template <class Choice>
concept StoredByName = requires(Choice choice) {
    stored_names(choice);
};

/// `Plain`, constant or not.
template <class Record, class Plain>
concept RecordOf = std::same_as<std::remove_const_t<Record>, Plain>;

void for_fields(RecordOf<NamedText> auto& named, auto&& visit) {
    visit("name", named.name);
    visit("text", named.text);
}

void for_fields(RecordOf<ColumnNote> auto& note, auto&& visit) {
    visit("column", note.column);
    visit("heading", note.heading);
    visit("holds_errors", note.holds_errors);
}

void for_fields(RecordOf<Table> auto& table, auto&& visit) {
    visit("kind", table.kind);
    visit("title", table.title);
    visit("step", table.origin.step);
    visit("run", table.origin.run);
    visit("method", table.origin.method);
    visit("model", table.origin.model);
    visit("reference", table.origin.reference);
    visit("options", table.origin.options);
    visit("changed", table.origin.changed);
    visit("varied", table.origin.varied);
    visit("day_zero", table.origin.day_zero);
    visit("notes", table.notes);
}

void for_fields(RecordOf<Layer> auto& layer, auto&& visit) {
    visit("mark", layer.mark);
    visit("table", layer.table);
    visit("x", layer.x);
    visit("y", layer.y);
    visit("z", layer.z);
    visit("low", layer.low);
    visit("high", layer.high);
    visit("split", layer.split);
    visit("where", layer.where);
    visit("label", layer.label);
    visit("look", layer.look);
}

void for_fields(RecordOf<Axis> auto& axis, auto&& visit) {
    visit("label", axis.label);
    visit("log", axis.log);
    visit("time", axis.time);
    visit("rules", axis.rules);
}

void for_fields(RecordOf<Figure> auto& figure, auto&& visit) {
    visit("name", figure.name);
    visit("step", figure.step);
    visit("title", figure.title);
    visit("caption", figure.caption);
    visit("x", figure.x);
    visit("y", figure.y);
    visit("layers", figure.layers);
    visit("rank", figure.rank);
}

void for_fields(RecordOf<FlowText> auto& flow, auto&& visit) {
    visit("from", flow.from);
    visit("to", flow.to);
    visit("rate", flow.rate);
    visit("count", flow.count);
    visit("stages", flow.stages);
    visit("sources", flow.sources);
    visit("targets", flow.targets);
    visit("noise", flow.noise);
}

void for_fields(RecordOf<NamedList> auto& list, auto&& visit) {
    visit("name", list.name);
    visit("items", list.items);
}

void for_fields(RecordOf<ModelDescription> auto& model, auto&& visit) {
    visit("id", model.id);
    visit("summary", model.summary);
    visit("citation", model.citation);
    visit("groups", model.groups);
    visit("dimensions", model.dimensions);
    visit("shapes", model.shapes);
    visit("initial", model.initial);
    visit("parameters", model.parameters);
    visit("lets", model.lets);
    visit("flows", model.flows);
    visit("moves", model.moves);
    visit("equations", model.equations);
    visit("orders", model.orders);
    visit("history", model.history);
    visit("outputs", model.outputs);
    visit("infected", model.infected);
    visit("events", model.events);
}

void for_fields(RecordOf<Finding> auto& finding, auto&& visit) {
    visit("level", finding.level);
    visit("text", finding.text);
}

void for_fields(RecordOf<Presentation> auto& presentation, auto&& visit) {
    visit("digits", presentation.digits);
    visit("tables", presentation.tables);
    visit("text", presentation.text);
    visit("names", presentation.names);
    visit("column_digits", presentation.column_digits);
}

/// The top-level keys beside "format", "tables", "about" and "provenance".
void for_fields(RecordOf<Results> auto& results, auto&& visit) {
    visit("warnings", results.warnings);
    visit("title", results.title);
    visit("findings", results.findings);
    visit("models", results.models);
    visit("figures", results.figures);
    visit("presentation", results.presentation);
}

} // namespace episolve::report
