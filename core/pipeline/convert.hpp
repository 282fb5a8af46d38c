// `episolve convert`: between model files and the formats that readers know.
#pragma once

#include "base/error.hpp"

#include <filesystem>
#include <string>
#include <vector>

namespace episolve {

class Registry;

/// `model` is a plugin's name or a path, and the ending of `file` gives the format. The file is
/// written whole or not at all. Returns warnings, and throws InputError.
std::vector<std::string> convert_model(const Written& model, const std::filesystem::path& file,
                                       const Registry& registry);

} // namespace episolve
