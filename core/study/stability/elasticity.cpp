#include "study/stability/elasticity.hpp"

#include "base/interrupt.hpp"
#include "expr/derivative.hpp"
#include "numerics/norms.hpp"

#include <algorithm>
#include <cmath>
#include <map>

namespace episolve {
namespace {

constexpr std::size_t most_elements_listed = 400;

struct ScaledSlots {
    std::string name;
    std::vector<SlotId> slots;
};

std::vector<ScaledSlots> things_to_scale(const Model& model) {
    std::vector<ScaledSlots> wholes;
    std::map<std::uint32_t, std::size_t> whole_of_array;
    for (SlotId slot = 0; slot < model.slots.size(); ++slot) {
        if (model.slots[slot].kind == Slot::Kind::parameter) {
            const std::uint32_t array = model.slots[slot].array;
            const auto [known, is_new] = whole_of_array.emplace(array, wholes.size());
            if (is_new) {
                wholes.push_back({model.shapes[array].name, {}});
            }
            wholes[known->second].slots.push_back(slot);
        }
    }
    for (const Input& input : model.inputs) {
        const SlotId first = input.first_slot;
        wholes.push_back({input.name, {first + 1, first + 2, first + 3, first + 4}});
    }
    std::vector<ScaledSlots> all = wholes;
    for (const ScaledSlots& whole : wholes) {
        for (const SlotId slot : whole.slots) {
            const Slot& element = model.slots[slot];
            if (element.kind == Slot::Kind::parameter && element.name != whole.name &&
                whole.slots.size() <= most_elements_listed) {
                all.push_back({element.name, {slot}});
            }
        }
    }
    return all;
}

/// Inverse iteration, for a matrix that is all but singular.
Vector almost_null_vector(const SparseMatrix& nearly_singular, const SparseMatrix& weights) {
    const LinearSolver factors(nearly_singular, 0);
    Vector x = factors.solve(Vector::Ones(weights.size));
    for (int iteration = 0; iteration < 4; ++iteration) {
        x = factors.solve(weights * x);
        x /= max_norm(as_span(x));
    }
    return x;
}

/// With (F - R0 V) v = 0 and w'(F - R0 V) = 0, the node w'(F - R0 V) v / (R0 w'V v). While w, v
/// and R0 are held, its change is the relative change in R0.
NodeId relative_change_in_r0(const Model& model, NextGeneration& generation,
                             const GenerationMatrices& matrices, double r0) {
    const SparseMatrix pencil = matrices.f.plus(-r0 * (1 + 1e-11), matrices.v);
    const Vector v = almost_null_vector(pencil, matrices.v);
    const Vector w = almost_null_vector(pencil.transposed(), matrices.v.transposed());
    const double divisor = r0 * w.dot(matrices.v * v);

    Graph& graph = generation.graph;
    std::vector<NodeId> pairs;
    std::vector<Seed> seeds;
    for (std::size_t i = 0; i < model.infected.size(); ++i) {
        const double weight = w[i] / divisor;
        pairs.insert(pairs.end(),
                     {graph.constant(weight), generation.infections.arrivals[i],
                      graph.constant(r0 * weight), generation.infections.transitions[i]});
        seeds.push_back({graph.state(model.infected[i]), graph.constant(v[i])});
    }
    const NodeId weighted = graph.make(Op::dot, pairs);
    return tangents(graph, {&weighted, 1}, seeds).front();
}

bool breaks_a_sum(const Subsystem& subsystem, std::span<const double> rate_changes,
                  std::span<const double> gross_rates) {
    return std::ranges::any_of(subsystem.sums(), [&](const ConservedSum& sum) {
        return sum.is_changed_by(rate_changes, gross_rates);
    });
}

} // namespace

std::vector<Elasticity> elasticities_of_r0(FrozenModel& model, NextGeneration& generation,
                                           Subsystem& uninfected,
                                           const GenerationMatrices& matrices, double r0,
                                           const DiseaseFree& rest) {
    Graph& graph = generation.graph;
    const auto& [start, y, is_equilibrium] = rest;
    const NodeId change = relative_change_in_r0(model.model(), generation, matrices, r0);
    const std::vector<ScaledSlots> things = things_to_scale(model.model());

    const std::vector<double> gross_at_rest = model.gross_rates(y);
    const std::vector<double> gross_at_start = model.gross_rates(start);
    std::vector<Elasticity> elasticities;
    Matrix rate_changes = zero_matrix(y.size(), things.size());
    Matrix start_changes = zero_matrix(y.size(), things.size());
    for (std::size_t k = 0; k < things.size(); ++k) {
        throw_if_interrupted();
        std::vector<Seed> seeds;
        for (const SlotId slot : things[k].slots) {
            seeds.push_back({graph.parameter(slot), graph.parameter(slot)});
        }
        const std::vector<NodeId> rates = tangents(graph, model.model().rates, seeds);
        const std::vector<double> at_rest = model.evaluate(graph, rates, y);
        const std::vector<double> moved = generation.without(
            model.model().infected,
            model.evaluate(graph, tangents(graph, model.model().initial, seeds), y));
        rate_changes.col(k) = as_vector(at_rest);
        start_changes.col(k) = as_vector(moved);
        // A birth rate that happens to equal the death rate cannot change alone.
        const bool has_none =
            is_equilibrium &&
            (breaks_a_sum(uninfected, at_rest, gross_at_rest) ||
             breaks_a_sum(uninfected, model.evaluate(graph, rates, start), gross_at_start));
        const double direct = model.evaluate(graph, tangents(graph, {&change, 1}, seeds), y)[0];
        elasticities.push_back({things[k].name, has_none ? std::nan("") : direct});
    }

    const Matrix shifts =
        is_equilibrium ? uninfected.shifts(y, rate_changes, start_changes) : start_changes;
    std::vector<NodeId> leaves;
    for (const std::size_t state : uninfected.moving()) {
        leaves.push_back(graph.state(static_cast<std::uint32_t>(state)));
    }
    const std::vector<JacobianEntry> entries = jacobian(graph, {&change, 1}, leaves);
    std::vector<NodeId> nodes(entries.size());
    std::ranges::transform(entries, nodes.begin(), &JacobianEntry::node);
    const std::vector<double> slopes = model.evaluate(graph, nodes, y);
    for (std::size_t k = 0; k < things.size(); ++k) {
        double& value = elasticities[k].value;
        for (std::size_t e = 0; e < entries.size(); ++e) {
            value += slopes[e] * shifts(uninfected.moving()[entries[e].column], k);
        }
        value = std::abs(value) < 1e-13 ? 0 : value;
    }
    return elasticities;
}

} // namespace episolve
