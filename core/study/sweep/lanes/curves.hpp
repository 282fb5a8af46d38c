// The polynomials, in each lane's latest step, of the quantities that are followed along the path.
#pragma once

#include "study/sweep/lanes/arrays.hpp"
#include "study/sweep/lanes/model.hpp"

#include <map>
#include <vector>

namespace episolve {

/// One for each thread. Its arguments must outlive it.
class LaneCurves {
public:
    LaneCurves(const LaneModel& model, LaneArrays& lanes);

    /// Of one of the model's curves. The view stays valid, and follows the steps.
    [[nodiscard]] const LaneStep& operator[](NodeId node) const { return steps_.at(node); }

    /// Call whenever a slot has changed.
    void follow_slots() { terms_.evaluate(); }
    /// Call after each round of steps.
    void update() {
        if (!derived_.empty()) {
            derive();
        }
    }
    /// Brings the states and the curves' ends back to these lanes' times, which have been lowered.
    void cut(std::uint32_t lanes);

private:
    struct Derived {
        const CurveRecipe* recipe;
        /// Of a sum: the row in `terms_` of its constant, which its weights follow.
        std::size_t first_term;
        /// The coefficients, and after them the end value.
        AlignedValues series;
        LaneStep step;
    };

    void derive();

    LaneArrays& lanes_;
    LaneFunction terms_;
    std::vector<Derived> derived_;
    std::map<NodeId, LaneStep> steps_;
};

} // namespace episolve
