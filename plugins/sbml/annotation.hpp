// What a model's annotation adds: its source, and what `episolve convert` kept there.
#pragma once

#include "network.hpp"

#include <string>
#include <string_view>

namespace episolve::sbml {

/// `title` is the model's name in SBML. Call it once the network is declared.
void declare_annotation(std::string_view annotation, const std::string& title, Network& network,
                        const ModelFile& file, const ModelBuilder& model);

} // namespace episolve::sbml
