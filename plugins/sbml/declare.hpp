// Hands a finished network to the host.
#pragma once

#include "network.hpp"

namespace episolve::sbml {

void declare(Network& network, const ModelFile& file, const ModelBuilder& model);

} // namespace episolve::sbml
