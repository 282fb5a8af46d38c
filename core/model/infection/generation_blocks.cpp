#include "model/infection/generation_blocks.hpp"

#include "base/components.hpp"
#include "base/interrupt.hpp"
#include "expr/derivative.hpp"
#include "model/infection/terms.hpp"
#include "model/infection/trace.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <iterator>
#include <map>
#include <set>
#include <utility>

namespace episolve {
namespace {

/// F = A B, where B is the Jacobian of some forces of infection and A shares them out. B V^-1 A has
/// the nonzero eigenvalues of F V^-1, and a row for each force.
struct Forces {
    std::vector<NodeId> nodes;
    /// Of A. A row is a position among the infected.
    std::vector<JacobianEntry> shares;
};

Forces forces_by_state(Graph& graph, const Infections& infections) {
    Forces forces;
    for (std::uint32_t i = 0; i < infections.arrivals.size(); ++i) {
        if (graph.constant_value(infections.arrivals[i]) != 0.0) {
            forces.shares.push_back(
                {i, static_cast<std::uint32_t>(forces.nodes.size()), graph.constant(1)});
            forces.nodes.push_back(infections.arrivals[i]);
        }
    }
    return forces;
}

/// An infection's force is its factor that vanishes with the infected. Doses or risk groups often
/// share one.
Forces forces_by_factor(const Model& model, Graph& graph, const Infections& infections) {
    std::vector<std::uint32_t> position(model.states.size());
    for (std::uint32_t i = 0; i < model.infected.size(); ++i) {
        position[model.infected[i]] = i;
    }
    std::vector<Gain> gains = infections.gains;
    std::erase_if(gains, [](const Gain& gain) { return !gain.is_infection; });
    std::vector<NodeId> factors;
    for (const Gain& gain : gains) {
        std::ranges::copy(factors_of(graph, gain.rate).above, std::back_inserter(factors));
    }
    factors = at_a_trace(model, graph, factors);

    Forces forces;
    std::map<NodeId, std::uint32_t> columns;
    auto next = factors.begin();
    for (const Gain& gain : gains) {
        Factored share = factors_of(graph, gain.rate);
        const auto first = std::exchange(next, next + std::ssize(share.above));
        const auto vanishing = std::find(first, next, graph.constant(0));
        NodeId force = gain.rate;
        if (vanishing == next) {
            share = {};
        } else {
            force = std::exchange(share.above[static_cast<std::size_t>(vanishing - first)],
                                  graph.constant(1));
        }
        const auto [column, is_new] = columns.emplace(force, columns.size());
        if (is_new) {
            forces.nodes.push_back(force);
        }
        forces.shares.push_back({position[gain.to], column->second, product_of(graph, share)});
    }
    return forces;
}

/// Gaussian elimination of the infected from [-V A; B 0], which leaves B V^-1 A. V is an M-matrix,
/// so it needs no pivoting.
class NodeElimination {
public:
    NodeElimination(Graph& graph, std::size_t size) : rows(size), graph_(graph), readers_(size) {}

    void add(std::size_t row, std::size_t column, NodeId value) {
        if (graph_.constant_value(value) != 0.0) {
            const auto [entry, is_new] = rows[row].emplace(column, value);
            entry->second = is_new ? value : graph_.make(Op::add, entry->second, value);
            readers_[column].insert(row);
        }
    }

    [[nodiscard]] std::size_t cost_of(std::size_t k) const {
        return rows[k].size() * readers_[k].size();
    }

    /// Returns the pivot. All before `k` are gone.
    NodeId eliminate(std::size_t k) {
        const auto diagonal = rows[k].extract(k);
        if (diagonal.empty()) {
            refuse_endless_infection();
        }
        const NodeId pivot = graph_.make(Op::negate, diagonal.mapped());
        for (auto row = readers_[k].upper_bound(k); row != readers_[k].end(); ++row) {
            const NodeId share = graph_.make(Op::divide, rows[*row].extract(k).mapped(), pivot);
            for (const auto& [column, value] : rows[k]) {
                add(*row, column, graph_.make(Op::multiply, share, value));
            }
        }
        return pivot;
    }

    std::vector<std::map<std::size_t, NodeId>> rows;

private:
    Graph& graph_;
    /// For each column, the rows that have had an entry in it.
    std::vector<std::set<std::size_t>> readers_;
};

std::vector<GenerationBlock> blocks_of(const Model& model, Graph& graph, const Forces& forces,
                                       std::span<const std::map<std::size_t, NodeId>> rows,
                                       std::size_t most_entries) {
    const std::size_t m = model.infected.size();
    IndexLists pattern(rows.size());
    for (std::size_t k = 0; k < rows.size(); ++k) {
        for (const auto& entry : rows[k]) {
            pattern[k].push_back(entry.first - m);
        }
    }
    std::vector<std::uint32_t> entries(rows.size(), static_cast<std::uint32_t>(m));
    for (const JacobianEntry& share : forces.shares) {
        entries[share.column] = std::min(entries[share.column], share.row);
    }
    std::vector<GenerationBlock> blocks;
    for (const std::vector<std::size_t>& members : strong_components(pattern)) {
        if (members.size() == 1 && !rows[members[0]].contains(m + members[0])) {
            continue;
        }
        if (members.size() * members.size() > most_entries) {
            throw NoThreshold(fmt::format("{} groups infect each other, which is too many to write "
                                          "out their next-generation matrix",
                                          members.size()));
        }
        GenerationBlock& block = blocks.emplace_back();
        block.entry = model.infected[entries[members[0]]];
        for (const std::size_t i : members) {
            std::vector<NodeId>& row = block.matrix.emplace_back();
            for (const std::size_t j : members) {
                const auto entry = rows[i].find(m + j);
                row.push_back(entry == rows[i].end() ? graph.constant(0) : entry->second);
            }
        }
    }
    return blocks;
}

} // namespace

GenerationBlocks generation_blocks(const Model& model, Graph& graph, const Infections& infections,
                                   std::size_t most_operations) {
    Forces forces = forces_by_state(graph, infections);
    if (Forces shared = forces_by_factor(model, graph, infections);
        shared.nodes.size() < forces.nodes.size()) {
        forces = std::move(shared);
    }
    const auto m = static_cast<std::uint32_t>(model.infected.size());
    std::vector<NodeId> roots = infections.transitions;
    roots.insert(roots.end(), forces.nodes.begin(), forces.nodes.end());
    std::vector<JacobianEntry> entries = jacobian(graph, roots, infected_leaves(model, graph));
    for (const JacobianEntry& share : forces.shares) {
        entries.push_back({share.row, m + share.column, share.node});
    }
    std::vector<NodeId> values(entries.size());
    std::ranges::transform(entries, values.begin(), &JacobianEntry::node);
    values = at_a_trace(model, graph, values);

    NodeElimination system(graph, roots.size());
    for (std::size_t k = 0; k < entries.size(); ++k) {
        system.add(entries[k].row, entries[k].column, values[k]);
    }
    std::set<NodeId> pivots;
    for (std::size_t k = 0, operations = 0; k < m; ++k) {
        throw_if_interrupted();
        if ((operations += system.cost_of(k)) > most_operations) {
            throw NoThreshold(fmt::format("its {} infected states are too closely joined to write "
                                          "out their next-generation matrix",
                                          m));
        }
        pivots.insert(system.eliminate(k));
    }
    return {blocks_of(model, graph, forces, std::span(system.rows).subspan(m), most_operations),
            {pivots.begin(), pivots.end()}};
}

} // namespace episolve
