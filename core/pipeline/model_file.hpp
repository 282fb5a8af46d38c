// Models written in YAML, in a file of their own or in place.
#pragma once

#include "model/spec.hpp"
#include "pipeline/values.hpp"

#include <filesystem>
#include <vector>

namespace episolve {

class ModelSource;
class Registry;

const std::vector<Key>& model_keys();
/// Of a flow that is given as a map.
const std::vector<Key>& flow_keys();
/// The keys through which a pipeline or a step changes a model: parameters, initial, and so on.
std::vector<Key> model_change_keys();

/// Only the name, the summary and the like.
ModelSpec read_model_heading(const YamlNode& map, const std::string& fallback_name);
/// Lays the map's model over `base`, which is what its `extends` names. Leaves `time` to the
/// caller.
ModelSpec read_model(const YamlNode& map, const std::string& fallback_name,
                     const DateOrigin& origin, ModelSpec base = {});
/// With the span that the file gives. A plugin that it extends is found in `bases`; without them,
/// such a model has only its heading.
ModelSpec read_model_file(const std::filesystem::path& file, const Registry* bases = nullptr);
/// The same, of any source.
ModelSpec read_model_source(const ModelSource& source);

std::vector<EventSpec> read_events(const YamlNode& list, std::span<const DimensionSpec> groups,
                                   const DateOrigin& origin);
std::vector<Definition> read_definitions(const YamlNode& map);

} // namespace episolve
