// Laying one model over another, as `extends` does.
#pragma once

#include "model/spec.hpp"

#include <span>
#include <vector>

namespace episolve {

/// What has a name replaces its namesake in place, or else comes last. Flows, moves, events and
/// infected states are added. The name, the summary and the like are the addition's own.
ModelSpec extended(ModelSpec base, ModelSpec addition);

void merge_by_name(std::vector<Definition>& known, std::span<const Definition> given);
void merge_by_name(std::vector<DimensionSpec>& known, std::span<const DimensionSpec> given);

} // namespace episolve
