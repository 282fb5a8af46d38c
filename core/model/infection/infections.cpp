#include "model/infection/infections.hpp"

#include "model/infection/equation_terms.hpp"
#include "model/infection/terms.hpp"
#include "model/infection/trace.hpp"
#include "model/tensor.hpp"

#include <algorithm>

namespace episolve {
namespace {

std::vector<bool> states_with_hosts(const std::vector<bool>& is_infected,
                                    const std::vector<Gain>& gains) {
    std::vector<bool> hosts(is_infected.size());
    for (bool grew = true; grew;) {
        grew = false;
        for (const Gain& gain : gains) {
            if (gain.from && !hosts[gain.to] && (!is_infected[*gain.from] || hosts[*gain.from])) {
                hosts[gain.to] = grew = true;
            }
        }
    }
    return hosts;
}

} // namespace

void refuse_for_want_of_flows(const std::string& reason) {
    throw NoThreshold(reason + ". Declare each infection under `flows`, as in "
                               "`S -> I: beta*S*I/N`, and the infected states under `infected`");
}

void refuse_endless_infection() {
    throw NoThreshold("some of the infected never recover or die, so a case has no last offspring. "
                      "Leave states with no way out, such as deaths, out of `infected`");
}

Infections find_infections(const Model& model, Graph& graph) {
    if (model.opaque.function != nullptr) {
        throw NoThreshold("the model is opaque: it gives only values, and not its equations");
    }
    if (model.infected.empty()) {
        throw NoThreshold("the model does not say which states are infected. Declare them, as in "
                          "`infected: [E, I]`, with each infection under `flows`");
    }
    if (model.had_delayed_transitions) {
        throw NoThreshold("some of the infected move on after a fixed delay, which the "
                          "next-generation matrix cannot hold. List under `infected` only states "
                          "that are left at a rate: a delayed flow into those is an infection");
    }
    const std::vector<bool> is_infected = infected_mask(model);
    Infections found;
    std::vector<Loss> losses;
    for (const Flow& flow : model.flows) {
        if (flow.to && is_infected[*flow.to]) {
            found.gains.push_back(
                {flow.from, *flow.to, flow.rate, flow.from && !is_infected[*flow.from]});
        }
        if (flow.from && is_infected[*flow.from]) {
            losses.push_back({*flow.from, flow.rate});
        }
    }
    if (model.has_equations) {
        add_terms_of_equations(model, graph, found.gains, losses);
    }
    found.holds_hosts = states_with_hosts(is_infected, found.gains);

    // For each state, pairs of a weight and a rate.
    std::vector<std::vector<NodeId>> arrivals(model.states.size());
    std::vector<std::vector<NodeId>> transitions(model.states.size());
    const auto holds_hosts = [&](std::uint32_t state) -> bool { return found.holds_hosts[state]; };
    for (Gain& gain : found.gains) {
        // A flow from outside is an infection (birth to an infected mother; the bite that infects
        // a vector) unless hosts shed it into a reservoir, and it depends on nothing else.
        if (gain.is_declared && !gain.from) {
            gain.is_infection =
                holds_hosts(gain.to) ||
                !std::ranges::all_of(leaves_read(graph, {&gain.rate, 1}, Op::state), holds_hosts);
        }
        std::vector<NodeId>& pairs = (gain.is_infection ? arrivals : transitions)[gain.to];
        pairs.insert(pairs.end(), {graph.constant(1), gain.rate});
    }
    if (std::ranges::none_of(found.gains, &Gain::is_infection)) {
        refuse_for_want_of_flows(
            "no flow or term of the equations can be told to be new infections");
    }
    for (const Loss& loss : losses) {
        std::vector<NodeId>& pairs = transitions[loss.from];
        pairs.insert(pairs.end(), {graph.constant(-1), loss.rate});
    }
    for (const std::uint32_t state : model.infected) {
        found.arrivals.push_back(weighted_sum(graph, arrivals[state]));
        found.transitions.push_back(weighted_sum(graph, transitions[state]));
    }
    return found;
}

std::vector<NodeId> infected_leaves(const Model& model, Graph& graph) {
    std::vector<NodeId> leaves(model.infected.size());
    std::ranges::transform(model.infected, leaves.begin(),
                           [&](std::uint32_t state) { return graph.state(state); });
    return leaves;
}

} // namespace episolve
