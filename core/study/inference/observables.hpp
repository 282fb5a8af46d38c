// A model compiled together with the expressions that a fit compares with data.
#pragma once

#include "model/model.hpp"

#include <span>
#include <vector>

namespace episolve {

/// One `increase(X)`. The observation reads `slot`, which its caller fills with X's growth.
struct Increase {
    NodeId of = 0;
    SlotId slot = 0;
};

struct ObservedModel {
    Model model;
    std::vector<NodeId> observations;
    /// For each observation, whether it holds an increase.
    std::vector<bool> is_increase;
    std::vector<Increase> increases;
};

/// Each of `estimated` gets slots of its own. Throws InputError, also for an observation that is
/// not a single number and for an estimated parameter that varies with time.
ObservedModel compile_observed(ModelSpec spec, const std::vector<Written>& estimated,
                               std::span<const Written> observations);

} // namespace episolve
