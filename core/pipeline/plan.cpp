#include "pipeline/plan.hpp"

#include "base/interrupt.hpp"
#include "base/limits.hpp"
#include "base/text.hpp"
#include "pipeline/ids.hpp"
#include "pipeline/method_options.hpp"
#include "pipeline/promises.hpp"
#include "pipeline/provenance.hpp"
#include "pipeline/scenario_reader.hpp"
#include "registry/registry.hpp"
#include "solve/reference.hpp"
#include "study/solve/run.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

namespace episolve {
namespace {

const StepKind& kind_named(const Written& name, std::span<const StepKind> kinds) {
    std::vector<std::string> names;
    for (const StepKind& kind : kinds) {
        if (kind.name == name.text) {
            return kind;
        }
        names.push_back(kind.name);
    }
    throw InputError(name.place,
                     fmt::format("unknown step '{}'{}", shortened(name.text),
                                 suggestion_or_list(name.text, names, "the steps are")));
}

/// A bare name is a step with no keys.
YamlEntry name_and_keys(const YamlNode& item) {
    if (item.is_scalar()) {
        return {item.written(), YamlNode(item.place())};
    }
    if (!item.is_map() || item.entries().empty()) {
        item.fail("a step reads '- solve: {...}'");
    }
    if (item.entries().size() > 1) {
        const Written& stray = item.entries()[1].key;
        throw InputError(stray.place,
                         fmt::format("indent '{}' further if it belongs to '{}', or put '- ' "
                                     "before it if it is a step",
                                     shortened(stray.text), shortened(item.entries()[0].key.text)));
    }
    return item.entries()[0];
}

class PlanReader final : public StepReader {
public:
    PlanReader(const YamlNode& pipeline, const Registry& registry,
               std::span<const Override> overrides)
        : pipeline_(pipeline), registry_(registry),
          scenarios_(pipeline, registry, overrides, plan_) {}

    Plan read(std::span<const StepKind> kinds) {
        std::vector<YamlEntry> filled(pipeline_.entries().begin(), pipeline_.entries().end());
        plan_.title = pipeline_.find("title") != nullptr ? pipeline_.part("title").text() : "";
        put(filled, "format", scalar_node("1"));
        if (pipeline_.find("model") != nullptr) {
            top_ = scenarios_.read(YamlNode(pipeline_.part("steps").place()), promised_);
            fill_in_scenario(filled, *top_);
        }
        std::vector<YamlNode> steps;
        for (const YamlNode& item : pipeline_.part("steps").items()) {
            throw_if_interrupted();
            const YamlEntry step = name_and_keys(item);
            steps.push_back(read_step(kind_named(step.key, kinds), step.value));
        }
        scenarios_.check_all_taken();
        gather_warnings();
        put(filled, "steps", YamlNode({}, std::move(steps)));
        plan_.filled = YamlNode({}, std::move(filled));
        return std::move(plan_);
    }

    [[nodiscard]] const YamlNode& node() const override { return node_; }

    std::shared_ptr<const Scenario> scenario() override {
        if (!scenario_) {
            scenario_ = scenarios_.read(node_, promised_);
            if (scenario_ != top_) {
                fill_in_scenario(filled_, *scenario_);
            }
        }
        return scenario_;
    }

    MethodChoice unchecked_method() override {
        const Scenario& current = *scenario();
        MethodChoice choice = chosen_method(*current.model);
        for (const YamlEntry& option : node_.part("options").entries()) {
            read_option(choice, plain_name(option.key), option.value, current);
        }
        scenarios_.override_options(choice, current);

        plan_.plugins.push_back(choice.method().info);
        std::vector<YamlEntry> options;
        for (const NamedText& option : options_in_words(choice)) {
            put(options, option.name, scalar_node(option.text));
        }
        // Naming it would forbid what the host did in its place.
        if (!choice.is_replaceable()) {
            fill_in("method", scalar_node(choice.name()));
        }
        fill_in("options", YamlNode({}, std::move(options)));
        return choice;
    }

    std::string claim_id(const std::string& fallback) override {
        const YamlNode* given = node_.find("id");
        const Written id = given != nullptr ? given->written() : Written{fallback, node_.place()};
        check_new_id(id, ids_);
        fill_in("id", scalar_node(id.text));
        id_ = id.text;
        return id_;
    }

    [[nodiscard]] const std::vector<std::string>& earlier_ids() const override { return ids_; }

    void promise_estimates(const std::string& id, std::vector<std::string> names) override {
        promised_[id] = std::move(names);
    }

    const std::vector<std::string>& promised_names(const YamlNode& id) override {
        return names_promised_by(id, promised_, scenario()->spec);
    }

    void fill_in(const std::string& key, YamlNode value) override {
        put(filled_, key, std::move(value));
    }

    void add_run(std::shared_ptr<const PlannedRun> run) override {
        const Model& model = *run->scenario->model;
        // The trajectory and the residuals, each with a column of times.
        const std::size_t columns = 2 * (model.states.size() + 1) + model.outputs.size();
        add_output(static_cast<double>(run->grid->times.size() * columns));
        runs_.push_back(std::move(run));
        limits::check(static_cast<double>(runs_.size()), limits::runs, "runs", node_.place());
    }

    void add_output(double values) override {
        output_values_ += values;
        limits::check(output_values_, limits::output_values,
                      "output values (rows times columns, over all steps)", node_.place());
    }

    [[nodiscard]] const std::vector<std::shared_ptr<const PlannedRun>>& runs() const override {
        return runs_;
    }

    const Registry& registry() override { return registry_; }

private:
    [[nodiscard]] MethodChoice chosen_method(const Model& model) const {
        const YamlNode* named = node_.find("method");
        const Written name = named != nullptr ? plain_name(named->written())
                                              : Written{default_method_name, node_.place()};
        MethodChoice choice = named != nullptr ? MethodChoice(registry_.method(name))
                                               : automatic_method(registry_, model, name.place);
        check_method_suits(model, choice, &registry_, name.place);
        return choice;
    }

    void gather_warnings() {
        for (const SkippedFile& skipped : registry_.skipped()) {
            plan_.warnings.push_back(warning_of(skipped));
        }
        std::set<std::string> seen;
        for (const std::shared_ptr<const Scenario>& scenario : plan_.scenarios) {
            for (const std::string& warning : scenario->model->warnings) {
                if (seen.insert(warning).second) {
                    plan_.warnings.push_back(warning);
                }
            }
        }
    }

    void refuse_loose_options(const StepKind& kind, const YamlNode& keys) const {
        if (!keys.part("method").is_scalar()) {
            return;
        }
        const auto method = registry_.method(plain_name(keys.part("method").written()));
        const std::vector<Key> known = step_keys(kind);
        for (const YamlEntry& entry : keys.entries()) {
            const std::string& name = entry.key.text;
            if (method->option(name) != nullptr &&
                std::ranges::find(known, name, &Key::name) == known.end()) {
                throw InputError(entry.key.place,
                                 fmt::format("unknown key '{0}'; it is an option of {1}, so write "
                                             "'options: {{{0}: ...}}'",
                                             name, method->info.name));
            }
        }
    }

    /// Returns the step with its defaults filled in.
    YamlNode read_step(const StepKind& kind, const YamlNode& keys) {
        if (kind.takes_method) {
            refuse_loose_options(kind, keys);
        }
        check_keys(keys, step_keys(kind));
        node_ = keys;
        filled_.assign(keys.entries().begin(), keys.entries().end());
        scenario_.reset();
        id_.clear();
        std::unique_ptr<const Step> step = kind.read(*this);
        plan_.steps.push_back({kind.name, id_, std::move(step)});
        if (!id_.empty()) {
            ids_.push_back(id_);
        }
        return {{}, std::vector<YamlEntry>{{{kind.name, {}}, YamlNode({}, std::move(filled_))}}};
    }

    const YamlNode& pipeline_;
    const Registry& registry_;
    Plan plan_;
    ScenarioReader scenarios_;
    std::shared_ptr<const Scenario> top_;
    PromisedEstimates promised_;
    std::vector<std::string> ids_;
    std::vector<std::shared_ptr<const PlannedRun>> runs_;
    double output_values_ = 0;

    // Of the step being read.
    YamlNode node_;
    std::shared_ptr<const Scenario> scenario_;
    std::string id_;
    std::vector<YamlEntry> filled_;
};

} // namespace

std::string warning_of(const SkippedFile& skipped) {
    return "skipped " + skipped.file.string() + ": " + skipped.cause;
}

std::vector<Key> pipeline_keys() {
    std::vector<Key> keys = scenario_keys();
    keys.insert(keys.begin(),
                {{"format", Key::number, "The version of the file format.", false, {}, {"1"}},
                 {"title", Key::text, "The report's heading."}});
    keys.push_back({"steps", Key::list, "What to do, in order.", true});
    return keys;
}

std::vector<Key> step_keys(const StepKind& kind) {
    std::vector<Key> keys{{"id", Key::text, "Names the step's tables."}};
    if (kind.takes_method) {
        keys.push_back({"method", Key::text,
                        fmt::format("A method's name; {} by default.", default_method_name)});
        keys.push_back({"options", Key::map, "The method's options."});
    }
    keys.insert(keys.end(), kind.keys.begin(), kind.keys.end());
    if (kind.takes_scenario) {
        const std::vector<Key> inherited = scenario_keys();
        keys.insert(keys.end(), inherited.begin(), inherited.end());
        keys.push_back({"use", Key::text, "The id of an earlier fit, whose estimates to take."});
    }
    return keys;
}

Plan read_plan(const YamlNode& pipeline, std::span<const StepKind> kinds, const Registry& registry,
               std::span<const Override> overrides) {
    if (pipeline.is_null()) {
        pipeline.fail("the file is empty; a pipeline needs 'model' and 'steps'");
    }
    if (pipeline.find("steps") == nullptr && pipeline.find("model") == nullptr &&
        (pipeline.find("flows") != nullptr || pipeline.find("equations") != nullptr)) {
        pipeline.fail("this is a model, not a pipeline; give it to 'episolve solve', or name it "
                      "as a pipeline's 'model'");
    }
    check_keys(pipeline, pipeline_keys());
    const YamlNode& steps = pipeline.part("steps");
    if (steps.items().empty()) {
        steps.fail("there are no steps; add one such as '- solve: {}'");
    }
    limits::check(static_cast<double>(steps.items().size()), limits::pipeline_steps, "steps",
                  steps.place());
    return PlanReader(pipeline, registry, overrides).read(kinds);
}

} // namespace episolve
