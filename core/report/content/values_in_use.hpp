// The parameters and initial values that steps ran a model with, which need not be its own.
#pragma once

#include "table/results.hpp"

#include <string>
#include <vector>

namespace episolve::report {

struct ValuesInUse {
    /// Those on which all the steps agree.
    std::vector<NamedText> parameters, initial;
    /// The model's own values, where all the steps put one and the same other in their place.
    std::vector<NamedText> replaced;
    /// The steps that are known to use the model.
    std::vector<std::string> steps;
    /// A column for each of the other values, and a row for the steps that agree on all of them.
    Table differing;
};

/// A fit counts with its estimates, and a posterior with its medians, not with their starts.
ValuesInUse values_in_use(const Results& results, const ModelDescription& model);

} // namespace episolve::report
