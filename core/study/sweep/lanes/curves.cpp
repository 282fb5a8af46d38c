#include "study/sweep/lanes/curves.hpp"

#include <algorithm>

namespace episolve {
namespace {

std::vector<NodeId> terms_of_sums(const LaneModel& model) {
    std::vector<NodeId> nodes;
    for (const auto& [node, recipe] : model.curves) {
        if (recipe.kind == CurveRecipe::Kind::sum) {
            nodes.push_back(node);
            nodes.insert(nodes.end(), recipe.weights.begin(), recipe.weights.end());
        }
    }
    return nodes;
}

} // namespace

LaneCurves::LaneCurves(const LaneModel& model, LaneArrays& lanes)
    : lanes_(lanes), terms_(model.graph, terms_of_sums(model), lanes) {
    terms_.move_to_origin(lanes);
    std::size_t terms = 0;
    for (const auto& [node, recipe] : model.curves) {
        if (recipe.kind == CurveRecipe::Kind::state) {
            steps_[node] = lanes.step_of(recipe.states[0]);
            continue;
        }
        const bool is_sum = recipe.kind == CurveRecipe::Kind::sum;
        Derived curve{&recipe, terms, AlignedValues((lanes.degree + 2) * lanes.count),
                      lanes.step_of(0)};
        curve.step.degree -= is_sum ? 0 : 1;
        curve.step.coefficients = curve.series.data();
        curve.step.stride = lanes.count;
        curve.step.end_value = &curve.series[(curve.step.degree + 1) * lanes.count];
        steps_[node] = curve.step;
        derived_.push_back(std::move(curve));
        terms += is_sum ? 1 + recipe.weights.size() : 0;
    }
}

void LaneCurves::derive() {
    const std::size_t count = lanes_.count;
    for (Derived& curve : derived_) {
        const std::vector<std::size_t>& states = curve.recipe->states;
        if (curve.recipe->kind == CurveRecipe::Kind::sum) {
            lanes_.math.combine(lanes_.step_of(0), states, terms_[curve.first_term],
                                curve.series.data());
        } else {
            lanes_.math.differentiate(lanes_.step_of(states[0]), curve.series.data());
            // From zero again, the next step's error is relative to the quantity and not its past.
            std::fill_n(lanes_.state + states[0] * count, count, 0.0);
        }
    }
}

void LaneCurves::cut(std::uint32_t lanes) {
    for (std::size_t i = 0; i < lanes_.states; ++i) {
        lanes_.math.evaluate(lanes_.step_of(i), lanes, lanes_.state + i * lanes_.count);
    }
    update();
}

} // namespace episolve
