#include "study/study.hpp"

#include "model/description.hpp"
#include "model/overrides.hpp"
#include "study/record_model.hpp"

#include <algorithm>
#include <stdexcept>

namespace episolve {

void Study::warn(const std::string& message) { results.warnings.push_back(message); }

void Study::fail(const std::string& message) {
    warn(message);
    failures.push_back(message);
}

void Study::note(const std::string& id, const std::string& text) {
    results.findings.push_back({Finding::Level::note, id + ": " + text});
}

ModelSpec Study::spec_of(const Scenario& scenario) const {
    ModelSpec spec = scenario.spec;
    if (scenario.use.empty()) {
        return spec;
    }
    const auto fit = estimates.find(scenario.use);
    if (fit == estimates.end()) {
        throw std::runtime_error("it uses the estimates of '" + scenario.use + "', which failed");
    }
    for (const auto& [name, value] : fit->second) {
        if (std::ranges::find(scenario.used_names, name) != scenario.used_names.end()) {
            override_value(spec, {name, scenario.place}, value);
        }
    }
    // An estimate of a whole replaces its elements, but the step's own must stay.
    for (const auto* values : {&scenario.spec.parameters, &scenario.spec.initial}) {
        for (const NamedValue& own : *values) {
            if (own.name.text.ends_with(']') && scenario.own_names.contains(own.name.text)) {
                override_value(spec, own.name, own.value);
            }
        }
    }
    return spec;
}

Origin Study::origin_of(const std::string& id, const ModelSpec& spec, const Model* compiled) {
    RecordedModel recorded =
        record_model(results, spec.name,
                     compiled != nullptr ? describe_model(spec, *compiled) : describe_model(spec));
    return {.step = id, .model = std::move(recorded.id), .changed = std::move(recorded.changed)};
}

Table& Study::add_table(const Origin& origin, const std::string& suffix, TableKind kind,
                        std::string title, const std::vector<std::string>& columns) {
    Table table(origin.step + suffix, kind, columns);
    table.title = std::move(title);
    table.origin = origin;
    return results.add(std::move(table));
}

} // namespace episolve
