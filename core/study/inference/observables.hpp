// A model compiled together with the expressions that a fit compares with data.
#pragma once

#include "model/model.hpp"

#include <span>
#include <vector>

namespace episolve {

struct ObservedModel {
    Model model;
    std::vector<NodeId> observations;
    /// For each observation, whether it holds an increase.
    std::vector<bool> is_increase;
};

/// Each of `estimated` gets slots of its own. Throws InputError, also for an observation that is
/// not a single number and for an estimated parameter that varies with time.
ObservedModel compile_observed(const ModelSpec& spec, const std::vector<Written>& estimated,
                               std::span<const Written> observations);

} // namespace episolve
