#include "study/stability/next_generation.hpp"

#include "model/infection/terms.hpp"
#include "numerics/norms.hpp"
#include "numerics/spectra.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>

namespace episolve {
namespace {

std::vector<JacobianEntry> slopes_of(const Model& model, Graph& graph, const Infections& split) {
    std::vector<NodeId> rates = split.arrivals;
    rates.insert(rates.end(), split.transitions.begin(), split.transitions.end());
    return jacobian(graph, rates, infected_leaves(model, graph));
}

template <class Item>
std::vector<NodeId> nodes_in(const std::vector<Item>& items, NodeId Item::*node) {
    std::vector<NodeId> nodes(items.size());
    std::ranges::transform(items, nodes.begin(), node);
    return nodes;
}

/// As ageing and travel do.
bool only_changes_group(const Model& model, std::uint32_t from, std::uint32_t to) {
    const StateArray& array =
        *(std::ranges::upper_bound(model.state_arrays, to, {}, &StateArray::first) - 1);
    return from >= array.first && from < array.state(0, array.stages) &&
           (from - array.first) % array.size != (to - array.first) % array.size;
}

/// Where a gain's members came from. A state that is left after a delay only holds those on their
/// way, and its outflow does not read it.
std::uint32_t before_waiting(const Model& model, const Graph& graph, const Gain& gain) {
    const std::uint32_t from = gain.from.value_or(0);
    const auto entry = std::ranges::find_if(
        model.flows, [&](const Flow& flow) { return flow.from && flow.to == from; });
    const bool waits =
        entry != model.flows.end() &&
        !std::ranges::binary_search(leaves_read(graph, {&gain.rate, 1}, Op::state), from);
    return waits ? entry->from.value_or(from) : from;
}

} // namespace

NextGeneration::NextGeneration(FrozenModel& model)
    : graph(model.model().graph), infections(find_infections(model.model(), graph)),
      slopes(slopes_of(model.model(), graph, infections)), model_(model),
      slope_values_(graph, nodes_in(slopes, &JacobianEntry::node)),
      gain_values_(graph, nodes_in(infections.gains, &Gain::rate)) {}

std::vector<std::optional<std::size_t>> NextGeneration::origins() {
    std::vector<double> y = model_.initial();
    for (std::size_t state = 0; state < y.size(); ++state) {
        y[state] = model_.is_infected(state) || y[state] == 0 ? 1e-6 * model_.scale() : y[state];
    }
    const std::span<const double> sizes = model_.evaluate(gain_values_, y);
    struct Route {
        bool is_between_groups;
        double minus_size;
        std::uint32_t from, to;
        auto operator<=>(const Route&) const = default; // NOLINT(modernize-use-nullptr)
    };
    std::vector<Route> routes;
    for (std::size_t k = 0; k < sizes.size(); ++k) {
        const Gain& gain = infections.gains[k];
        if (gain.from && !std::isnan(sizes[k])) {
            routes.push_back(
                {only_changes_group(model_.model(), *gain.from, gain.to), -sizes[k],
                 model_.is_delayed() ? before_waiting(model_.model(), graph, gain) : *gain.from,
                 gain.to});
        }
    }
    std::ranges::sort(routes, std::less());
    std::vector<std::optional<std::size_t>> found(model_.size());
    for (const bool between_groups : {false, true}) {
        for (bool grew = true; std::exchange(grew, false);) {
            for (const Route& route : routes) {
                if (!found[route.to] && (between_groups || !route.is_between_groups)) {
                    found[route.to] =
                        model_.is_infected(route.from) ? found[route.from] : route.from;
                    grew = grew || found[route.to].has_value();
                }
            }
        }
    }
    return found;
}

std::vector<double> NextGeneration::without(std::span<const std::uint32_t> absent,
                                            std::vector<double> y) {
    const std::vector<std::optional<std::size_t>> came_from = origins();
    for (const std::uint32_t state : absent) {
        if (const std::optional<std::size_t> origin = came_from[state]) {
            y[*origin] += y[state];
        }
        y[state] = 0;
    }
    return y;
}

DiseaseFree NextGeneration::disease_free() {
    const std::vector<std::uint32_t>& infected = model_.model().infected;
    const std::vector<double> start = without(infected, model_.initial());
    if (std::ranges::all_of(model_.rates(start), [](double rate) { return rate == 0; })) {
        return {start, start, true};
    }
    const std::optional<std::vector<double>> rest = Subsystem(model_, infected).settle(start);
    if (rest && (max_norm(*rest) > 0 || max_norm(start) == 0)) {
        return {start, *rest, true};
    }
    return {start, start, false};
}

void NextGeneration::check_nothing_feeds_infected(std::span<const double> y) {
    const std::vector<std::string>& names = model_.model().states;
    const auto check_finite = [&](double value, std::size_t state) {
        if (!std::isfinite(value)) {
            throw NoThreshold(fmt::format(
                "the rate of {} has no finite derivative when nobody is infected", names[state]));
        }
    };
    for (const SparseMatrix::Entry& entry : model_.jacobian(y).entries) {
        if (model_.is_infected(entry.row)) {
            check_finite(entry.value, entry.row);
            if (!model_.is_infected(entry.column)) {
                throw NoThreshold(fmt::format(
                    "{0} feeds {1} even when nobody is infected. If {0} carries the infection, add "
                    "it to `infected`; if cases are imported, set that rate to 0 for this step",
                    names[entry.column], names[entry.row]));
            }
        }
    }
    const std::vector<double> rates = model_.rates(y);
    for (const std::uint32_t state : model_.model().infected) {
        check_finite(rates[state], state);
        if (rates[state] != 0) {
            throw NoThreshold(fmt::format("{} changes even when nobody is infected. If cases are "
                                          "imported, set that rate to 0 for this step",
                                          names[state]));
        }
    }
}

GenerationMatrices NextGeneration::matrices(std::span<const double> y) {
    check_nothing_feeds_infected(y);
    const std::size_t m = model_.model().infected.size();
    const std::span<const double> values = model_.evaluate(slope_values_, y);
    GenerationMatrices found{{m}, {m}};
    for (std::size_t k = 0; k < slopes.size(); ++k) {
        if (slopes[k].row < m) {
            found.f.entries.push_back({slopes[k].row, slopes[k].column, values[k]});
        } else {
            found.v.entries.push_back({slopes[k].row - m, slopes[k].column, -values[k]});
        }
    }
    return found;
}

std::vector<Strain> NextGeneration::strains(const GenerationMatrices& matrices) const {
    const Model& model = model_.model();
    const auto check = [&](bool holds, const SparseMatrix::Entry& entry) {
        if (!holds) {
            throw NoThreshold(fmt::format("more of {} makes the gains of {} smaller, so the "
                                          "next-generation matrix does not apply",
                                          model.states[model.infected[entry.column]],
                                          model.states[model.infected[entry.row]]));
        }
    };
    for (const SparseMatrix::Entry& entry : matrices.f.entries) {
        check(entry.value >= 0, entry);
    }
    for (const SparseMatrix::Entry& entry : matrices.v.entries) {
        check(entry.value <= 0 || entry.row == entry.column, entry);
    }
    const IndexLists blocks = matrices.f.plus(-1, matrices.v).blocks();
    const std::vector<SparseMatrix> f = matrices.f.parts(blocks);
    const std::vector<SparseMatrix> v = matrices.v.parts(blocks);
    std::vector<Strain> found;
    for (std::size_t k = 0; k < blocks.size(); ++k) {
        if (!is_nonsingular_m_matrix(v[k])) {
            refuse_endless_infection();
        }
        if (const double radius = perron_root(f[k], v[k]); radius > 0) {
            found.push_back({{}, radius});
            for (const std::size_t position : blocks[k]) {
                found.back().states.push_back(model.infected[position]);
            }
        }
    }
    return found;
}

double NextGeneration::r0() {
    try {
        return r0_of_strains(strains(matrices(disease_free().state)));
    } catch (const NoThreshold&) {
        return std::nan("");
    }
}

double r0_of_strains(std::span<const Strain> strains) {
    return strains.empty() ? 0 : std::ranges::max(strains, {}, &Strain::r0).r0;
}

} // namespace episolve
