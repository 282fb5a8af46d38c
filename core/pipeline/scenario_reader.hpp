// Lays a pipeline's and a step's changes over a model.
#pragma once

#include "pipeline/model_source.hpp"
#include "pipeline/plan.hpp"
#include "pipeline/promises.hpp"
#include "pipeline/values.hpp"

#include <map>
#include <memory>
#include <set>
#include <span>
#include <string>
#include <vector>

namespace episolve {

/// With `model`, and without `use`.
std::vector<Key> scenario_keys();

/// Adds to the model's events. An empty list stands for no events at all.
void add_events(Scenario& scenario, const YamlNode& list);

class ScenarioReader {
public:
    /// Adds the scenarios that it makes, and the plugins that they use, to `plan`.
    ScenarioReader(const YamlNode& pipeline, const Registry& registry,
                   std::span<const Override> overrides, Plan& plan);

    /// Steps that change nothing share one scenario.
    std::shared_ptr<const Scenario> read(const YamlNode& step, const PromisedEstimates& promised);

    /// Gives the method those overrides that name its options and nothing of the model's.
    void override_options(MethodChoice& method, const Scenario& scenario);

    /// Throws InputError for an override, or a value at the top, that nothing has taken.
    void check_all_taken() const;

private:
    const ModelSource& source_of(const YamlNode& model);
    std::shared_ptr<const Scenario> make(const YamlNode& step, const PromisedEstimates& promised);
    void apply_values(Scenario& scenario, const YamlNode& step);
    void read_use(Scenario& scenario, const YamlNode& step,
                  const PromisedEstimates& promised) const;

    const YamlNode& pipeline_;
    const Registry& registry_;
    std::span<const Override> overrides_;
    Plan& plan_;
    std::map<const YamlNode*, ModelSource> sources_;
    std::shared_ptr<const Scenario> shared_;
    std::set<const Written*> taken_;
    std::size_t graph_nodes_ = 0;
};

} // namespace episolve
