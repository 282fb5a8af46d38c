// A model that a plugin has declared, as the text of a model file.
#pragma once

#include "model/spec.hpp"

#include <string>

namespace episolve {

/// Throws InputError if the model is opaque, or has a value that only a data file could give.
std::string model_file_text(const ModelSpec& spec);

} // namespace episolve
