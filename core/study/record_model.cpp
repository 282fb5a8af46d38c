#include "study/record_model.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

namespace episolve {
namespace {

/// Single elements, such as I[child], come and go with overrides.
std::vector<std::string> whole_names(const std::vector<NamedText>& values) {
    std::vector<std::string> names;
    for (const NamedText& value : values) {
        if (value.name.find('[') == std::string::npos) {
            names.push_back(value.name);
        }
    }
    return names;
}

bool differs_only_in_values(const ModelDescription& known, ModelDescription other) {
    if (whole_names(known.parameters) != whole_names(other.parameters) ||
        whole_names(known.initial) != whole_names(other.initial)) {
        return false;
    }
    other.id = known.id;
    other.parameters = known.parameters;
    other.initial = known.initial;
    return other == known;
}

void add_changed_values(const std::vector<NamedText>& known, const std::vector<NamedText>& values,
                        std::vector<NamedText>& changed) {
    std::map<std::string_view, std::string_view> texts;
    for (const NamedText& value : known) {
        texts[value.name] = value.text;
    }
    for (const NamedText& value : values) {
        if (texts[value.name] != value.text) {
            changed.push_back(value);
        }
    }
}

} // namespace

RecordedModel record_model(Results& results, const std::string& name,
                           ModelDescription description) {
    std::size_t namesakes = 0;
    for (const ModelDescription& known : results.models) {
        if (known.id != name && !known.id.starts_with(name + " (")) {
            continue;
        }
        if (differs_only_in_values(known, description)) {
            RecordedModel recorded{known.id, {}};
            add_changed_values(known.parameters, description.parameters, recorded.changed);
            add_changed_values(known.initial, description.initial, recorded.changed);
            return recorded;
        }
        ++namesakes;
    }
    description.id = namesakes == 0 ? name : fmt::format("{} ({})", name, namesakes + 1);
    results.models.push_back(std::move(description));
    return {results.models.back().id, {}};
}

} // namespace episolve
