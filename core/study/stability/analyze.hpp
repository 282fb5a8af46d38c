// R0 with its elasticities, the growth rate, the equilibria and their bifurcations.
#pragma once

#include "study/study.hpp"

#include <cstddef>
#include <memory>
#include <optional>
#include <string>

namespace episolve {

/// With more states than this, only the disease-free equilibrium is sought, and neither branches
/// nor formulas can be asked for.
inline constexpr std::size_t most_states_searched = 200;

struct BranchRange {
    /// A parameter or an initial value.
    Written name;
    double from = 0, to = 0;
    /// The least number of points on a branch that spans the range.
    std::size_t points = 101;
    bool log = false;
};

struct AnalyzeRequest {
    std::string id;
    /// Its model is not opaque, and is taken as it stands at the start of time.
    std::shared_ptr<const Scenario> scenario;
    bool formulas = false;
    std::optional<BranchRange> over{};
};

void answer(const AnalyzeRequest& request, Study& study);

} // namespace episolve
