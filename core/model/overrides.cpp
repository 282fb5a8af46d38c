#include "model/overrides.hpp"

#include "base/text.hpp"
#include "model/definitions.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace episolve {
namespace {

std::string_view without_labels(std::string_view name) {
    return trim(name.substr(0, name.find('[')));
}

std::vector<std::string> whole_names(const std::vector<NamedValue>& values) {
    std::vector<std::string> names;
    for (const NamedValue& value : values) {
        if (!value.name.text.ends_with(']')) {
            names.push_back(value.name.text);
        }
    }
    return names;
}

std::string unknown_value(const ModelSpec& spec, std::string_view name,
                          std::optional<ValueKind> expected) {
    if (std::ranges::any_of(spec.lets,
                            [&](const Definition& let) { return let.name.text == name; })) {
        return fmt::format(
            "'{}' is defined under 'let'; only parameters and initial values can be set", name);
    }
    const bool is_parameter = expected == ValueKind::parameter;
    const std::vector<std::string> known =
        expected ? whole_names(is_parameter ? spec.parameters : spec.initial) : value_names(spec);
    return fmt::format("the model has no {} '{}'{}",
                       !expected      ? "parameter or state"
                       : is_parameter ? "parameter"
                                      : "state",
                       shortened(name), suggestion_or_list(name, known, "it has"));
}

} // namespace

std::optional<ValueKind> kind_of_value(const ModelSpec& spec, std::string_view name) {
    const auto is_named = [stem = without_labels(name)](const NamedValue& value) {
        return value.name.text == stem;
    };
    if (std::ranges::any_of(spec.parameters, is_named)) {
        return ValueKind::parameter;
    }
    return std::ranges::any_of(spec.initial, is_named) ? std::optional(ValueKind::initial)
                                                       : std::nullopt;
}

std::vector<std::string> value_names(const ModelSpec& spec) {
    std::vector<std::string> names = whole_names(spec.parameters);
    std::ranges::copy(whole_names(spec.initial), std::back_inserter(names));
    return names;
}

void override_value(ModelSpec& spec, const Written& name, Value value,
                    std::optional<ValueKind> expected) {
    const std::optional<ValueKind> kind = kind_of_value(spec, name.text);
    if (!kind) {
        throw InputError(name.place, unknown_value(spec, without_labels(name.text), expected));
    }
    const bool is_parameter = kind == ValueKind::parameter;
    if (expected && expected != kind) {
        throw InputError(name.place, fmt::format("'{}' is a {}; set it under '{}'", name.text,
                                                 is_parameter ? "parameter" : "state",
                                                 is_parameter ? "parameters" : "initial"));
    }
    std::vector<NamedValue>& values = is_parameter ? spec.parameters : spec.initial;
    // A new whole replaces the elements that were set before it.
    std::erase_if(values, [&](const NamedValue& old) {
        return old.name.text.ends_with(']') &&
               (old.name.text == name.text || without_labels(old.name.text) == name.text);
    });
    const auto whole = std::ranges::find_if(
        values, [&](const NamedValue& old) { return old.name.text == name.text; });
    NamedValue given{name, std::move(value)};
    if (whole == values.end()) {
        values.push_back(std::move(given));
    } else {
        *whole = std::move(given);
    }
}

NamedNumbers constant_parameters(const ModelSpec& spec) {
    Draft draft(spec, {});
    define_symbols(draft);
    std::vector<const Symbol*> constants;
    std::vector<NodeId> nodes;
    for (const Symbol* parameter : draft.symbols(Symbol::Kind::parameter)) {
        if (!parameter->tensor.is_number()) {
            continue;
        }
        const NodeId node = parameter->tensor.nodes[0];
        if (!draft.model.graph.varies(node) && !draft.follows_time(node)) {
            constants.push_back(parameter);
            nodes.push_back(node);
        }
    }
    const std::vector<double> values =
        draft.model.graph.evaluate(nodes, 0, {}, draft.model.default_slots());
    NamedNumbers numbers;
    for (std::size_t i = 0; i < nodes.size(); ++i) {
        numbers[constants[i]->name->text] = values[nodes[i]];
    }
    return numbers;
}

} // namespace episolve
