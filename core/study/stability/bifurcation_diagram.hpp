// All the branches of equilibria that can be found over a range of one value.
#pragma once

#include "study/stability/branch.hpp"

#include <optional>
#include <string>
#include <vector>

namespace episolve {

struct DiagramPoint {
    double value = 0;
    /// NaN for a counter that goes on growing.
    std::vector<double> state;
    /// Nothing if it is not judged.
    std::optional<bool> stable;
    /// Of the model at this value; NaN if it has none.
    double r0 = 0;
    std::optional<Bifurcation> bifurcation;
};

struct BifurcationDiagram {
    /// The disease-free branch comes first.
    std::vector<std::vector<DiagramPoint>> branches;
    /// By rising value.
    std::vector<DiagramPoint> bifurcations;
    std::vector<std::string> warnings;
};

/// A branch that spans the range gets at least so many points.
BifurcationDiagram find_bifurcations(const ModelFamily& family, std::size_t points);

} // namespace episolve
