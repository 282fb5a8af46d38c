#include "pipeline/session.hpp"

#include "base/text.hpp"
#include "model/overrides.hpp"
#include "pipeline/run.hpp"
#include "table/results.hpp"

#include <algorithm>
#include <stdexcept>

namespace episolve {

void Session::warn(const std::string& message) { results.warnings.push_back(message); }

void Session::fail(const std::string& message) {
    warn(message);
    failures.push_back(message);
}

ModelSpec Session::spec_of(const Scenario& scenario) const {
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
            override_value(spec, {name, scenario.place}, Written{format_number(value), {}});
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

ModelSpec PlannedRun::spec(const Session& session) const {
    ModelSpec changed = session.spec_of(*scenario);
    for (const NamedValue& change : changes) {
        override_value(changed, change.name, change.value);
    }
    return changed;
}

Model PlannedRun::compile(const Session& session) const {
    return changes.empty() && scenario->use.empty() ? *scenario->model
                                                    : compile_model(spec(session));
}

} // namespace episolve
