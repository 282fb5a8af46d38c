// What earlier fits will estimate, for the steps that use or draw from them.
#pragma once

#include "model/spec.hpp"
#include "pipeline/yaml.hpp"

#include <map>
#include <string>
#include <vector>

namespace episolve {

/// The names that each earlier fit will estimate, by its id.
using PromisedEstimates = std::map<std::string, std::vector<std::string>>;

/// Gives the model a parameter for each value of a table that was estimated by a fit which the step
/// uses or draws from.
void open_promised_tables(ModelSpec& spec, const YamlNode& step, const PromisedEstimates& promised);

/// Throws InputError if no earlier fit has this id, or if the model lacks one of its names.
const std::vector<std::string>&
names_promised_by(const YamlNode& id, const PromisedEstimates& promised, const ModelSpec& spec);

} // namespace episolve
