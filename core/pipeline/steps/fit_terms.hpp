// The keys `estimate` and `observe` of a fit, with their priors and losses.
#pragma once

#include "pipeline/yaml.hpp"
#include "study/inference/request.hpp"

#include <string>
#include <vector>

namespace episolve {

/// In the order of LossKind.
const std::vector<std::string>& loss_names();

/// Both take the step's map.
std::vector<WantedEstimate> read_estimates(const Scenario& scenario, const YamlNode& step);
std::vector<ColumnModel> read_column_models(const Scenario& scenario, const YamlNode& step);

} // namespace episolve
