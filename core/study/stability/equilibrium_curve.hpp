// The equilibria of a model as one value changes: a curve, and the means of stepping along it.
//
// A point's coordinates are asinh(state / its typical size) for each moving state, and last the
// share of the range that the value has covered. So one length of step suits states of any size.
#pragma once

#include "study/stability/next_generation.hpp"

#include <optional>
#include <span>
#include <vector>

namespace episolve {

/// A model with one parameter or initial value that runs over a range.
struct ModelFamily {
    FrozenModel& model;
    /// Null if the model has no R0.
    NextGeneration* generation = nullptr;
    /// All take the value.
    std::vector<SlotId> slots;
    double from = 0, to = 0;
    bool log = false;

    [[nodiscard]] double value_at(double share) const;
    /// Gives the model that value. Returns whether its initial state is then finite.
    [[nodiscard]] bool go_to(double share) const;
};

/// Equilibria in which the `absent` infected states are zero. Leaving those out keeps the equations
/// regular where a branch with them crosses.
class EquilibriumCurve {
public:
    /// The family and `typical`, a positive size for each state, must outlive it.
    EquilibriumCurve(const ModelFamily& family, std::vector<std::uint32_t> absent,
                     std::span<const double> typical);

    [[nodiscard]] Vector point_of(std::span<const double> y, double share) const;
    /// Also gives the model the point's value.
    std::vector<double> state_at(const Vector& point);
    /// With NaN for the counters that grow.
    std::vector<double> shown_state_at(const Vector& point);
    /// Turned for the model's order, so that their real parts tell its stability.
    Spectrum eigenvalues_at(const Vector& point);

    /// Newton's method, in the plane through `guess` that is at right angles to `normal`.
    std::optional<Vector> corrected(Vector guess, const Vector& normal);
    /// Of length 1. Nothing where the equilibria are not a curve.
    std::optional<Vector> tangent_at(const Vector& point);
    /// Where two curves cross, the direction at right angles to `tangent` in which the other lies.
    Vector sideways_at(const Vector& point, const Vector& tangent);

private:
    struct Bordered {
        Matrix slopes;
        Vector residuals;
    };
    /// The equations of equilibrium at a point, and a last one that keeps to a plane.
    std::optional<Bordered> linearised(const Vector& point, const Vector& normal);
    [[nodiscard]] std::vector<double> start() const;
    bool is_equilibrium(std::span<const double> y);

    const ModelFamily& family_;
    std::vector<std::uint32_t> absent_;
    std::span<const double> typical_;
    Subsystem system_;
};

inline double share_at(const Vector& point) { return point[point.size() - 1]; }

} // namespace episolve
