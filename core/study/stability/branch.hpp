// One branch of equilibria, followed by pseudo-arclength continuation (Keller 1977), and the
// bifurcations on it.
#pragma once

#include "study/stability/equilibrium_curve.hpp"

#include <optional>
#include <string_view>
#include <vector>

namespace episolve {

enum class Bifurcation { transcritical, fold, hopf };

std::string_view name_of(Bifurcation kind);

struct BranchPoint {
    Vector at;
    /// It points to the next of the branch's points.
    Vector tangent;
    Spectrum eigenvalues{};
    std::optional<Bifurcation> bifurcation{};
};

struct Branch {
    std::vector<BranchPoint> points;
    /// Ends at which a state is about to turn negative. A branch without that state passes there.
    std::vector<Vector> boundary_ends{};
    /// Ends within the range, from which no way on was found.
    std::vector<Vector> loose_ends{};
};

struct ContinuationOptions {
    /// In the curve's coordinates, in which the whole range has length 1.
    double longest_step = 0.01;
    bool stays_positive = false;

    [[nodiscard]] bool allows(const Vector& point) const {
        return !stays_positive || (point.head(point.size() - 1).array() >= 0).all();
    }
};

/// Follows the curve both ways from a point on it. No points, if it has no tangent there.
Branch follow_branch(EquilibriumCurve& curve, const Vector& start,
                     const ContinuationOptions& options);

/// Whether the branch passes through a point of the same curve.
bool passes_through(EquilibriumCurve& curve, const Branch& branch, const Vector& point);

} // namespace episolve
