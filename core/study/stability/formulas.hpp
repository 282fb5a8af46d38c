// R0 and the disease-free state as formulas in the model language.
#pragma once

#include "study/stability/threshold.hpp"
#include "table/table.hpp"

#include <string>
#include <vector>

namespace episolve {

struct ThresholdFormulas {
    /// "R0" and "R0[I1]" for each of several strains, or else the entries of F and V that are not
    /// zero, as "F[E,I]". Then the states.
    std::vector<NamedText> formulas;
    std::vector<std::string> warnings;
};

/// The threshold has an R0. No formula is given that does not agree with its numbers.
ThresholdFormulas threshold_formulas(FrozenModel& model, NextGeneration& generation,
                                     const Threshold& threshold);

} // namespace episolve
