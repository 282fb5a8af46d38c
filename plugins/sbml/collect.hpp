// What SBML's elements mean, as quantities, flows and events.
#pragma once

#include "document.hpp"
#include "network.hpp"

namespace episolve::sbml {

/// The model has no submodels. Throws Refusal.
Network collect(const ::Model& model, const ModelFile& file);

} // namespace episolve::sbml
