#include "model/extension.hpp"

#include <algorithm>
#include <map>
#include <set>

namespace episolve {
namespace {

template <class Named> void merge_named(std::vector<Named>& known, std::span<const Named> given) {
    std::map<std::string, std::size_t> positions;
    for (std::size_t k = 0; k < known.size(); ++k) {
        positions.emplace(known[k].name.text, k);
    }
    for (const Named& item : given) {
        if (const auto same = positions.find(item.name.text); same != positions.end()) {
            known[same->second] = item;
        } else {
            known.push_back(item);
        }
    }
}

template <class Named> std::set<std::string> names_in(const std::vector<Named>& items) {
    std::set<std::string> names;
    for (const Named& item : items) {
        names.insert(item.name.text);
    }
    return names;
}

/// A new whole replaces the parts that were set before it.
void merge_values(std::vector<NamedValue>& known, const std::vector<NamedValue>& given) {
    const std::set<std::string> names = names_in(given);
    std::erase_if(known, [&](const NamedValue& old) {
        const std::size_t bracket = old.name.text.find('[');
        return bracket != std::string::npos && names.contains(old.name.text.substr(0, bracket));
    });
    merge_named<NamedValue>(known, given);
}

template <class Item> void append_all(std::vector<Item>& known, std::vector<Item>& given) {
    std::ranges::move(given, std::back_inserter(known));
}

/// An opaque function finds its states and parameters by their positions, and sets only its own.
void keep_opaque_layout(const ModelSpec& base, const ModelSpec& addition) {
    if (base.opaque.function == nullptr || base.initial.empty()) {
        return;
    }
    const std::set<std::string> states = names_in(base.initial);
    for (const NamedValue& state : addition.initial) {
        if (!states.contains(state.name.text)) {
            throw InputError(state.name.place, "the model is opaque, so it cannot gain a state");
        }
    }
    const std::set<std::string> parameters = names_in(base.parameters);
    for (const Definition& let : addition.lets) {
        if (parameters.contains(let.name.text)) {
            throw InputError(let.name.place,
                             "the model is opaque, so a let cannot replace its parameter");
        }
    }
}

} // namespace

void merge_by_name(std::vector<Definition>& known, std::span<const Definition> given) {
    merge_named(known, given);
}

void merge_by_name(std::vector<DimensionSpec>& known, std::span<const DimensionSpec> given) {
    merge_named(known, given);
}

ModelSpec extended(ModelSpec base, ModelSpec addition) {
    keep_opaque_layout(base, addition);
    base.name = addition.name;
    base.version = addition.version;
    base.summary = addition.summary;
    base.licence = addition.licence;
    base.citation = addition.citation.empty() ? base.citation : addition.citation;
    base.place = addition.place;
    merge_by_name(base.groups, addition.groups);
    merge_named<ShapeSpec>(base.shapes, addition.shapes);
    // A let may take a parameter's place, to follow the states, and a parameter a let's.
    const std::set<std::string> lets = names_in(addition.lets);
    const std::set<std::string> parameters = names_in(addition.parameters);
    std::erase_if(base.parameters,
                  [&](const NamedValue& old) { return lets.contains(old.name.text); });
    std::erase_if(base.lets,
                  [&](const Definition& old) { return parameters.contains(old.name.text); });
    merge_values(base.parameters, addition.parameters);
    merge_values(base.initial, addition.initial);
    merge_values(base.history, addition.history);
    if (names_in(addition.orders).contains("")) {
        base.orders.clear();
    }
    merge_values(base.orders, addition.orders);
    merge_by_name(base.lets, addition.lets);
    merge_by_name(base.volumes, addition.volumes);
    merge_by_name(base.equations, addition.equations);
    merge_by_name(base.outputs, addition.outputs);
    append_all(base.flows, addition.flows);
    append_all(base.moves, addition.moves);
    append_all(base.events, addition.events);
    std::erase_if(addition.infected, [&](const Written& name) {
        return std::ranges::find(base.infected, name.text, &Written::text) != base.infected.end();
    });
    append_all(base.infected, addition.infected);
    base.from = addition.from ? addition.from : base.from;
    base.to = addition.to ? addition.to : base.to;
    base.origin = addition.origin ? addition.origin : base.origin;
    return base;
}

} // namespace episolve
