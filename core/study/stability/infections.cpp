#include "study/stability/infections.hpp"

#include "expr/derivative.hpp"
#include "study/stability/conservation.hpp"
#include "study/stability/terms.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace episolve {
namespace {

[[noreturn]] void ask_for_flows(const std::string& reason) {
    throw NoThreshold(reason + ". Declare each infection under `flows`, as in "
                               "`S -> I: beta*S*I/N`, and the infected states under `infected`");
}

std::vector<double> near_the_start(const FrozenModel& model, double trace) {
    std::vector<double> y = model.initial();
    for (std::size_t state = 0; state < y.size(); ++state) {
        y[state] = model.is_infected(state) || y[state] == 0 ? trace * model.scale() : y[state];
    }
    return y;
}

/// A flow from outside is an infection (birth to an infected mother; the bite that infects a
/// vector) unless it fills a reservoir, such as virus or water, that no flow joins to the hosts.
std::vector<Gain> declared_gains(const FrozenModel& model) {
    const std::vector<Flow>& flows = model.model().flows;
    std::vector<char> is_host(model.size());
    for (bool grew = true; grew;) {
        grew = false;
        for (const Flow& flow : flows) {
            if (flow.from && flow.to && is_host[*flow.to] == 0 &&
                (!model.is_infected(*flow.from) || is_host[*flow.from] != 0)) {
                is_host[*flow.to] = 1;
                grew = true;
            }
        }
    }
    std::vector<Gain> gains;
    for (const Flow& flow : flows) {
        if (!flow.to || !model.is_infected(*flow.to)) {
            continue;
        }
        const Graph& graph = model.model().graph;
        // What is shed depends on the hosts that shed it, and on nothing else.
        const auto is_shed = [&] {
            return std::ranges::all_of(graph.reachable({&flow.rate, 1}), [&](NodeId node) {
                return graph.op(node) != Op::state ||
                       (model.is_infected(graph.index(node)) && is_host[graph.index(node)] != 0);
            });
        };
        const bool is_infection =
            flow.from ? !model.is_infected(*flow.from) : is_host[*flow.to] != 0 || !is_shed();
        gains.push_back({flow.from, *flow.to, flow.rate, is_infection});
    }
    return gains;
}

/// What is left of each infected state's rate once its flows are taken away.
std::vector<TermCounts> undeclared_terms(const FrozenModel& model, Graph& graph) {
    std::vector<TermCounts> terms(model.size());
    const auto add = [&](std::optional<std::uint32_t> state, NodeId node, int sign) {
        if (state && model.is_infected(*state) && !add_terms(graph, node, sign, terms[*state])) {
            ask_for_flows(fmt::format("the equation of {} has too many terms to sort",
                                      model.model().states[*state]));
        }
    };
    for (const std::uint32_t state : model.model().infected) {
        add(state, model.model().rates[state], 1);
    }
    for (const Flow& flow : model.model().flows) {
        add(flow.to, flow.rate, -1);
        add(flow.from, flow.rate, 1);
    }
    for (TermCounts& counts : terms) {
        std::erase_if(counts, [](const auto& term) { return term.second == 0; });
    }
    return terms;
}

/// Sorts a positive term of an equation by the states that it reads.
void classify_term(FrozenModel& model, Graph& graph, Gain& gain) {
    const std::vector<double> y = near_the_start(model, 1e-6);
    const std::vector<JacobianEntry> entries =
        jacobian(graph, {&gain.rate, 1}, state_leaves(graph, model.size()));
    std::vector<NodeId> nodes(entries.size());
    std::ranges::transform(entries, nodes.begin(), &JacobianEntry::node);
    const std::vector<double> slopes = model.evaluate(graph, nodes, y);

    bool reads_own = false;
    double degree = 0;
    double strongest = 0.1 * gain.size;
    for (std::size_t k = 0; k < entries.size(); ++k) {
        const std::size_t state = entries[k].column;
        reads_own = reads_own || state == gain.to;
        degree += slopes[k] * y[state] / gain.size;
        gain.is_infection = gain.is_infection || !model.is_infected(state);
    }
    if (reads_own && !gain.is_infection && std::abs(degree - 1) < 1e-12) {
        ask_for_flows(fmt::format("a gain in the equation of {0} is proportional to {0}, and could "
                                  "be new infections or part of a loss",
                                  model.model().states[gain.to]));
    }
    gain.is_infection = gain.is_infection || reads_own;
    for (std::size_t k = 0; k < entries.size(); ++k) {
        const std::size_t state = entries[k].column;
        if (model.is_infected(state) != gain.is_infection && slopes[k] * y[state] > strongest) {
            strongest = slopes[k] * y[state];
            gain.from = state;
        }
    }
}

} // namespace

std::vector<NodeId> state_leaves(Graph& graph, std::size_t count) {
    std::vector<NodeId> leaves(count);
    for (std::uint32_t state = 0; state < count; ++state) {
        leaves[state] = graph.state(state);
    }
    return leaves;
}

std::vector<Gain> gains_of_infected(FrozenModel& model, Graph& graph) {
    if (model.model().infected.empty()) {
        throw NoThreshold("the model does not say which states are infected. Declare them, as in "
                          "`infected: [E, I]`, with each infection under `flows`");
    }
    std::vector<Gain> candidates = declared_gains(model);
    const std::vector<TermCounts> terms = undeclared_terms(model, graph);
    for (const std::uint32_t state : model.model().infected) {
        for (const auto& term : terms[state]) {
            Gain gain{.from = std::nullopt,
                      .to = state,
                      .rate = graph.make(Op::multiply, graph.constant(term.second), term.first),
                      .is_declared = false};
            for (const std::uint32_t other : model.model().infected) {
                const auto match = terms[other].find(term.first);
                if (match != terms[other].end() && match->second == -term.second) {
                    gain.from = other;
                }
            }
            candidates.push_back(gain);
        }
    }
    std::vector<NodeId> rates(candidates.size());
    std::ranges::transform(candidates, rates.begin(), &Gain::rate);
    const std::vector<double> sizes = model.evaluate(graph, rates, near_the_start(model, 1e-6));

    std::vector<Gain> gains;
    for (std::size_t k = 0; k < candidates.size(); ++k) {
        Gain& gain = candidates[k];
        gain.size = sizes[k];
        if (!gain.is_declared && gain.size > 0 && !gain.from) {
            classify_term(model, graph, gain);
        }
        if (gain.is_declared || gain.size > 0) {
            gains.push_back(gain);
        }
    }
    if (std::ranges::none_of(gains, &Gain::is_infection)) {
        ask_for_flows("no flow or term of the equations can be told to be new infections");
    }
    return gains;
}

std::vector<std::optional<std::size_t>> origins_of_infected(FrozenModel& model,
                                                            const std::vector<Gain>& gains) {
    std::vector<Gain> by_size = gains;
    std::erase_if(by_size, [](const Gain& gain) { return !gain.from || std::isnan(gain.size); });
    std::ranges::stable_sort(by_size, std::greater(), &Gain::size);
    std::vector<std::optional<std::size_t>> origins(model.size());
    for (bool grew = true; grew;) {
        grew = false;
        for (const Gain& gain : by_size) {
            if (gain.from && !origins[gain.to]) {
                origins[gain.to] = model.is_infected(*gain.from) ? origins[*gain.from] : gain.from;
                grew = grew || origins[gain.to].has_value();
            }
        }
    }
    // Equations write shedding as they write a move, but what is shed is not part of the hosts'
    // conserved total.
    if (!std::ranges::all_of(gains, &Gain::is_declared)) {
        std::vector<std::size_t> all(model.size());
        std::iota(all.begin(), all.end(), 0);
        const std::vector<ConservedSum> sums = conserved_sums(model, all);
        const auto is_conserved = [&](std::size_t state) {
            return std::ranges::any_of(
                sums, [&](const ConservedSum& sum) { return sum.weights[state] != 0; });
        };
        for (const std::size_t state : all) {
            const std::optional<std::size_t> origin = origins[state];
            if (origin && is_conserved(*origin) && !is_conserved(state)) {
                origins[state].reset();
            }
        }
    }
    return origins;
}

std::vector<double> without_infection(const FrozenModel& model, const NextGeneration& generation,
                                      std::vector<double> y) {
    for (const std::uint32_t state : model.model().infected) {
        if (const std::optional<std::size_t> origin = generation.origins[state]) {
            y[*origin] += y[state];
        }
        y[state] = 0;
    }
    return y;
}

} // namespace episolve
