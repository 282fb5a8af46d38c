#include "study/stability/elasticity.hpp"

#include "base/interrupt.hpp"
#include "expr/derivative.hpp"
#include "numerics/norms.hpp"

#include <algorithm>
#include <cmath>

namespace episolve {
namespace {

constexpr std::size_t most_elements_listed = 400;

struct ScaledSlots {
    std::string name;
    std::vector<SlotId> slots;
};

std::vector<ScaledSlots> things_to_scale(const Model& model) {
    std::vector<ScaledSlots> wholes;
    for (SlotId slot = 0; slot < model.slots.size(); ++slot) {
        if (model.slots[slot].kind == Slot::Kind::parameter) {
            const std::string& full = model.slots[slot].name;
            const std::string name = full.substr(0, full.find('['));
            const auto known = std::ranges::find(wholes, name, &ScaledSlots::name);
            (known == wholes.end() ? wholes.emplace_back(ScaledSlots{name, {}}) : *known)
                .slots.push_back(slot);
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
Vector almost_null_vector(const Matrix& nearly_singular, const Matrix& weights) {
    const Factorisation factors(nearly_singular, 0);
    Vector x = factors.solve(Vector::Ones(weights.rows()));
    for (int iteration = 0; iteration < 4; ++iteration) {
        x = factors.solve(weights * x);
        x /= max_norm(as_span(x));
    }
    return x;
}

/// With (F - R0 V) v = 0 and w'(F - R0 V) = 0, the node w'(F - R0 V) v / (R0 w'V v). While w, v
/// and R0 are held, its change is the relative change in R0.
NodeId relative_change_in_r0(const Model& model, NextGeneration& generation, double r0) {
    const std::size_t m = model.infected.size();
    const Matrix pencil = generation.f - r0 * (1 + 1e-11) * generation.v;
    const Vector v = almost_null_vector(pencil, generation.v);
    const Vector w = almost_null_vector(pencil.transpose(), generation.v.transpose());
    const double divisor = r0 * w.dot(generation.v * v);

    Graph& graph = generation.graph;
    std::vector<double> weights(model.states.size());
    std::vector<NodeId> pairs;
    std::vector<Seed> seeds;
    for (std::size_t i = 0; i < m; ++i) {
        const std::uint32_t state = model.infected[i];
        weights[state] = w[i] / divisor;
        pairs.insert(pairs.end(), {graph.constant(r0 * weights[state]), model.rates[state]});
        seeds.push_back({graph.state(state), graph.constant(v[i])});
    }
    for (const Gain& gain : generation.gains) {
        if (gain.is_infection) {
            pairs.insert(pairs.end(), {graph.constant((1 - r0) * weights[gain.to]), gain.rate});
        }
    }
    const NodeId weighted = graph.make(Op::dot, pairs);
    return tangents(graph, {&weighted, 1}, seeds).front();
}

bool breaks_a_sum(const Subsystem& subsystem, std::span<const double> rate_changes,
                  std::span<const double> gross_rates) {
    return std::ranges::any_of(subsystem.sums(), [&](const ConservedSum& sum) {
        double turnover = 0;
        for (std::size_t i = 0; i < gross_rates.size(); ++i) {
            turnover += std::abs(sum.weights[i]) * gross_rates[i];
        }
        return std::abs(as_vector(sum.weights).dot(as_vector(rate_changes))) > 1e-9 * turnover;
    });
}

} // namespace

std::vector<Elasticity> elasticities_of_r0(FrozenModel& model, NextGeneration& generation,
                                           Subsystem& uninfected, double r0,
                                           std::span<const double> y, bool is_equilibrium) {
    Graph& graph = generation.graph;
    const std::vector<double> start = without_infection(model, generation, model.initial());
    const NodeId change = relative_change_in_r0(model.model(), generation, r0);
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
        const std::vector<double> moved = without_infection(
            model, generation,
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
    const std::vector<JacobianEntry> entries =
        jacobian(graph, {&change, 1}, state_leaves(graph, y.size()));
    std::vector<NodeId> nodes(entries.size());
    std::ranges::transform(entries, nodes.begin(), &JacobianEntry::node);
    const std::vector<double> slopes = model.evaluate(graph, nodes, y);
    for (std::size_t k = 0; k < things.size(); ++k) {
        double& value = elasticities[k].value;
        for (std::size_t e = 0; e < entries.size(); ++e) {
            if (!model.is_infected(entries[e].column)) {
                value += slopes[e] * shifts(entries[e].column, k);
            }
        }
        value = std::abs(value) < 1e-13 ? 0 : value;
    }
    return elasticities;
}

} // namespace episolve
