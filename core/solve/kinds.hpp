// What kind of problem a model poses, and whether a method can solve it.
#pragma once

#include "model/model.hpp"
#include "registry/kinds.hpp"
#include "registry/method.hpp"

#include <string>

namespace episolve {

class Registry;

/// EPISOLVE_ORDINARY, EPISOLVE_FRACTIONAL or EPISOLVE_NOISY. No model is stochastic by itself: an
/// ordinary one becomes so under a stochastic method.
unsigned problem_kind(const Model& model);

/// The kind as which this method takes the model.
unsigned kind_of_run(const Model& model, const MethodChoice& method);
inline bool is_random_run(const Model& model, const MethodChoice& method) {
    return (kind_of_run(model, method) & random_kinds) != 0;
}

/// Why the method cannot run the model, with the names of those that can. Empty if it can.
std::string unsuitability(const Model& model, const MethodChoice& method, const Registry* registry);

} // namespace episolve
