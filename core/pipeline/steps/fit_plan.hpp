// What a `fit` step asks for, read and checked.
#pragma once

#include "pipeline/step.hpp"
#include "study/inference/fit.hpp"

#include <optional>
#include <string>
#include <vector>

namespace episolve {

struct WantedEstimate {
    Written name;
    std::optional<double> start{}, lower{}, upper{};
};

struct FitPlan {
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

std::vector<Key> fit_keys();
/// Both throw InputError.
FitPlan read_fit_plan(StepReader& reader);
FitModel compile_for_fit(const FitPlan& plan, const ModelSpec& spec);

} // namespace episolve
