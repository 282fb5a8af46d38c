#include "study/solve/run.hpp"

#include "model/overrides.hpp"

#include <cmath>

namespace episolve {

ModelSpec PlannedRun::spec(const Study& study) const {
    ModelSpec changed = study.spec_of(*scenario);
    for (const NamedValue& change : changes) {
        override_value(changed, change.name, change.value);
    }
    return changed;
}

CompiledModel PlannedRun::compile(const Study& study) const {
    const bool as_it_is = changes.empty() && scenario->use.empty();
    return CompiledModel(as_it_is ? *scenario->model : compile_model(spec(study)),
                         study.context.kernel);
}

std::vector<NamedText> options_in_words(const MethodChoice& method) {
    std::vector<NamedText> words;
    for (std::size_t i = 0; i < method.values().size(); ++i) {
        const episolve_option& option = method.method().options[i];
        if (!std::isnan(method.values()[i])) {
            words.push_back({option.name, option_text(option, method.values()[i])});
        }
    }
    return words;
}

} // namespace episolve
