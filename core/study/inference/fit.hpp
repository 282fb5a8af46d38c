// Estimates of parameters and initial values from data, with their intervals.
#pragma once

#include "study/inference/attempts.hpp"
#include "study/study.hpp"

#include <optional>
#include <string>
#include <vector>

namespace episolve {

struct WantedEstimate {
    Written name;
    std::optional<double> start{}, lower{}, upper{};
};

struct FitRequest {
    std::string id;
    std::shared_ptr<const Scenario> scenario;
    MethodChoice method;
    std::vector<WantedEstimate> wanted{};
    std::vector<Written> observations{};
    /// Without its unknowns, whose starts may come from an earlier fit.
    FitProblem problem{};
    double level = 0.95;
    /// About the data.
    std::vector<std::string> warnings{};
};

/// A model ready to be fitted. A vector or a matrix has become an unknown for each element.
struct FitModel {
    ObservedModel observed;
    std::vector<SlotId> slots;
    std::vector<Unknown> unknowns;
};

/// Throws InputError.
FitModel compile_for_fit(const FitRequest& request, const ModelSpec& spec);

/// Later requests may then use the estimates.
void answer(const FitRequest& request, Study& study);

} // namespace episolve
