// A model in words, for `describe` and for reports.
#pragma once

#include "model/model.hpp"
#include "table/results.hpp"

#include <string>

namespace episolve {

/// `model` is the spec compiled. Leaves `id` empty.
ModelDescription describe_model(const ModelSpec& spec, const Model& model);
/// Compiles it first, and so may throw InputError.
ModelDescription describe_model(const ModelSpec& spec);

/// Headed, indented sections for a terminal. Empty ones are left out.
std::string to_text(const ModelDescription& description);

} // namespace episolve
