#include "pipeline/scenario_reader.hpp"

#include "base/limits.hpp"
#include "base/text.hpp"
#include "model/extension.hpp"
#include "model/model.hpp"
#include "model/overrides.hpp"
#include "pipeline/method_options.hpp"
#include "pipeline/model_file.hpp"
#include "pipeline/time_grid.hpp"
#include "registry/registry.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace episolve {
namespace {

constexpr std::pair<const char*, ValueKind> value_sections[] = {
    {"parameters", ValueKind::parameter}, {"initial", ValueKind::initial}};

} // namespace

void add_events(Scenario& scenario, const YamlNode& list) {
    std::vector<EventSpec>& events = scenario.spec.events;
    if (list.is_list() && list.items().empty()) {
        events.clear();
    }
    for (EventSpec& event : read_events(list, scenario.spec.groups, scenario.origin)) {
        events.push_back(std::move(event));
    }
}

std::vector<Key> scenario_keys() {
    std::vector<Key> keys = model_change_keys();
    keys.insert(keys.begin(), {"model", Key::text | Key::map,
                               "A plugin's name, a model file's path, or a model written in place.",
                               false, model_keys()});
    keys.push_back({"infected", Key::list, "The infected states, in place of the model's own."});
    return keys;
}

ScenarioReader::ScenarioReader(const YamlNode& pipeline, const Registry& registry,
                               std::span<const Override> overrides, Plan& plan)
    : pipeline_(pipeline), registry_(registry), overrides_(overrides), plan_(plan) {}

std::shared_ptr<const Scenario> ScenarioReader::read(const YamlNode& step,
                                                     const PromisedEstimates& promised) {
    const auto is_given = [&](const Key& key) { return step.find(key.name) != nullptr; };
    if (step.find("use") != nullptr || std::ranges::any_of(scenario_keys(), is_given)) {
        return make(step, promised);
    }
    if (!shared_) {
        shared_ = make(step, promised);
    }
    return shared_;
}

const ModelSource& ScenarioReader::source_of(const YamlNode& model) {
    const auto [known, is_new] = sources_.try_emplace(&model, model, registry_);
    if (is_new) {
        std::ranges::copy(known->second.plugins(), std::back_inserter(plan_.plugins));
    }
    return known->second;
}

std::shared_ptr<const Scenario> ScenarioReader::make(const YamlNode& step,
                                                     const PromisedEstimates& promised) {
    const auto innermost = [&](std::string_view key) -> const YamlNode& {
        return (step.find(key) != nullptr ? step : pipeline_).part(key);
    };
    if (innermost("model").is_null()) {
        step.fail("this step needs a model; add a line such as 'model: NAME' at the top");
    }
    const ModelSource& source = source_of(innermost("model"));
    std::vector<YamlNode> times = source.times();
    times.insert(times.end(), {pipeline_.part("time"), step.part("time")});

    auto scenario = std::make_shared<Scenario>();
    scenario->place = step.place();
    for (const YamlNode& time : times) {
        if (DateOrigin origin = origin_of(time)) {
            scenario->origin = std::move(origin);
        }
    }
    scenario->spec = source.read(scenario->origin);
    apply_values(*scenario, step);
    open_promised_tables(scenario->spec, step, promised);
    merge_by_name(scenario->spec.outputs, read_definitions(pipeline_.part("outputs")));
    merge_by_name(scenario->spec.outputs, read_definitions(step.part("outputs")));
    add_events(*scenario, innermost("events"));
    if (const YamlNode& infected = innermost("infected"); !infected.is_null()) {
        scenario->spec.infected.clear();
        for (const YamlNode& state : infected.items()) {
            scenario->spec.infected.push_back(plain_name(state.written()));
        }
    }
    scenario->model = std::make_shared<const Model>(compile_model(scenario->spec));
    graph_nodes_ += scenario->model->graph.size();
    limits::check(static_cast<double>(graph_nodes_), limits::graph_nodes_of_plan,
                  "values and operations in the models of all steps", step.place());
    settle_time(*scenario, times);
    read_use(*scenario, step, promised);
    plan_.scenarios.push_back(scenario);
    return scenario;
}

void ScenarioReader::apply_values(Scenario& scenario, const YamlNode& step) {
    ModelSpec& spec = scenario.spec;
    for (const YamlNode* layer : {&pipeline_, &step}) {
        for (const auto& [section, kind] : value_sections) {
            for (const YamlEntry& entry : layer->part(section).entries()) {
                // A value at the top may be meant for another step's model.
                const Written name = plain_name(entry.key);
                if (layer == &step || kind_of_value(spec, name.text)) {
                    override_value(spec, name,
                                   read_value(entry.value, spec.groups, scenario.origin), kind);
                    taken_.insert(&entry.key);
                }
            }
        }
    }
    for (const Override& given : overrides_) {
        if (kind_of_value(spec, given.name.text)) {
            override_value(spec, given.name, given.value);
            taken_.insert(&given.name);
        }
    }
}

void ScenarioReader::read_use(Scenario& scenario, const YamlNode& step,
                              const PromisedEstimates& promised) const {
    std::set<std::string>& fixed = scenario.own_names;
    for (const auto& section : value_sections) {
        for (const YamlEntry& entry : step.part(section.first).entries()) {
            fixed.insert(plain_name(entry.key).text);
        }
    }
    for (const Override& given : overrides_) {
        fixed.insert(given.name.text);
    }
    const YamlNode* use = step.find("use");
    if (use == nullptr) {
        return;
    }
    scenario.use = use->text();
    for (const std::string& name : names_promised_by(*use, promised, scenario.spec)) {
        if (!fixed.contains(name) && !fixed.contains(name.substr(0, name.find('[')))) {
            scenario.used_names.push_back(name);
        }
    }
}

void ScenarioReader::override_options(MethodChoice& method, const Scenario& scenario) {
    for (const Override& given : overrides_) {
        if (method.method().option(given.name.text) != nullptr &&
            !kind_of_value(scenario.spec, given.name.text)) {
            read_option(method, given.name, YamlNode(given.value), scenario);
            taken_.insert(&given.name);
        }
    }
}

void ScenarioReader::check_all_taken() const {
    const auto check = [&](const Written& name, std::optional<ValueKind> kind) {
        if (taken_.contains(&name)) {
            return;
        }
        if (!plan_.scenarios.empty()) {
            // The model words the refusal, with its nearest name.
            ModelSpec spec = plan_.scenarios.front()->spec;
            override_value(spec, name, Written{"0", {}}, kind);
        }
        throw InputError(name.place, fmt::format("no step takes '{}'", shortened(name.text)));
    };
    for (const auto& [section, kind] : value_sections) {
        for (const YamlEntry& entry : pipeline_.part(section).entries()) {
            check(entry.key, kind);
        }
    }
    for (const Override& given : overrides_) {
        check(given.name, std::nullopt);
    }
}

} // namespace episolve
