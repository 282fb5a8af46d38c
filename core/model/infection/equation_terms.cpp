#include "model/infection/equation_terms.hpp"

#include "model/infection/terms.hpp"
#include "model/infection/trace.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

namespace episolve {
namespace {

/// A term of one state's rate: a coefficient, times a shape that holds the states.
struct RateTerm {
    std::uint32_t state = 0;
    /// Without its sign.
    NodeId rate = 0;
    NodeId coefficient = 0;
    NodeId shape = 0;
    /// Those that the shape's numerator reads.
    std::vector<std::uint32_t> reads{};
    /// Of the coefficient, at the model's own values.
    double size = 0;
    bool is_gain = false;
};

bool are_all_but_equal(double a, double b) { return std::abs(a - b) <= 1e-9 * std::abs(a); }

class TermSorter {
public:
    TermSorter(const Model& model, Graph& graph)
        : model_(model), graph_(graph), is_infected_(infected_mask(model)),
          is_susceptible_(model.states.size()) {
        std::vector<TermCounts> counts(model.states.size());
        const auto add = [&](std::optional<std::uint32_t> state, NodeId node, int sign) {
            if (state && !add_terms(graph, node, sign, counts[*state]) && is_infected_[*state]) {
                refuse_for_want_of_flows(fmt::format(
                    "the equation of {} has too many terms to sort", model.states[*state]));
            }
        };
        for (std::uint32_t state = 0; state < counts.size(); ++state) {
            add(state, model.rates[state], 1);
        }
        all_ = described(counts);
        for (const Flow& flow : model.flows) {
            add(flow.to, flow.rate, -1);
            add(flow.from, flow.rate, 1);
        }
        undeclared_ = described(counts);
        for (const RateTerm& term : all_) {
            of_shape_[term.shape].push_back(&term);
            if (!term.is_gain && !is_infected_[term.state]) {
                note_loss_of_uninfected(term);
            }
        }
    }

    void sort(std::vector<Gain>& gains, std::vector<Loss>& losses) const {
        std::vector<const RateTerm*> unclear;
        for (const RateTerm& term : undeclared_) {
            if (!is_infected_[term.state]) {
                continue;
            }
            if (!term.is_gain) {
                losses.push_back({term.state, term.rate});
            } else if (const std::optional<Gain> gain = plain_infection(term)) {
                gains.push_back(*gain);
            } else {
                unclear.push_back(&term);
            }
        }
        std::vector<bool> infections_begin(model_.states.size());
        for (const Gain& gain : gains) {
            infections_begin[gain.to] = infections_begin[gain.to] || gain.is_infection;
        }
        for (const RateTerm* term : unclear) {
            gains.push_back(gain_from_infected(*term, infections_begin[term->state]));
        }
    }

private:
    std::vector<RateTerm> described(const std::vector<TermCounts>& counts) {
        std::vector<RateTerm> terms;
        std::vector<NodeId> coefficients;
        for (std::uint32_t state = 0; state < counts.size(); ++state) {
            for (const auto& [node, count] : counts[state]) {
                const Factored whole = factors_of(graph_, node);
                Factored constant{.above = {graph_.constant(std::abs(count))}, .below = {}};
                Factored shape;
                for (const NodeId factor : whole.above) {
                    (graph_.uses_state(factor) ? shape : constant).above.push_back(factor);
                }
                for (const NodeId factor : whole.below) {
                    (graph_.uses_state(factor) ? shape : constant).below.push_back(factor);
                }
                constant.sign = whole.sign;
                coefficients.push_back(product_of(graph_, constant));
                terms.push_back({.state = state,
                                 .rate = graph_.make(Op::multiply, constant.above[0], node),
                                 .coefficient = coefficients.back(),
                                 .shape = product_of(graph_, shape),
                                 .reads = leaves_read(graph_, shape.above, Op::state),
                                 .is_gain = count > 0});
            }
        }
        const std::vector<double> values =
            graph_.evaluate(coefficients, 0, {}, model_.default_slots());
        for (RateTerm& term : terms) {
            term.size = std::abs(values[term.coefficient]);
            if (values[term.coefficient] < 0) {
                term.rate = graph_.make(Op::negate, term.rate);
                term.is_gain = !term.is_gain;
            }
        }
        return terms;
    }

    [[nodiscard]] std::vector<SlotId> parameters_of(const RateTerm& term) const {
        return leaves_read(graph_, {&term.coefficient, 1}, Op::parameter);
    }

    [[nodiscard]] static bool reads(const RateTerm& term, std::uint32_t state) {
        return std::ranges::binary_search(term.reads, state);
    }

    [[nodiscard]] bool is_proportional_to_itself(const RateTerm& term) const {
        return graph_.op(term.shape) == Op::state && graph_.index(term.shape) == term.state;
    }

    void note_loss_of_uninfected(const RateTerm& term) {
        if (is_proportional_to_itself(term)) {
            const std::vector<SlotId> parameters = parameters_of(term);
            death_parameters_.insert(parameters.begin(), parameters.end());
            death_rates_.insert(term.size);
        } else if (reads(term, term.state) &&
                   std::ranges::any_of(term.reads, [&](auto i) { return is_infected_[i]; })) {
            is_susceptible_[term.state] = true;
        }
    }

    /// A state of this kind that loses the very term.
    [[nodiscard]] std::optional<std::uint32_t> loser_of(const RateTerm& term, bool infected) const {
        for (const RateTerm* other : like(term)) {
            if (!other->is_gain && other->rate == term.rate &&
                is_infected_[other->state] == infected) {
                return other->state;
            }
        }
        return std::nullopt;
    }

    [[nodiscard]] std::span<const RateTerm* const> like(const RateTerm& term) const {
        const auto found = of_shape_.find(term.shape);
        return found == of_shape_.end() ? std::span<const RateTerm* const>() : found->second;
    }

    [[nodiscard]] std::optional<Gain> plain_infection(const RateTerm& term) const {
        Gain gain{loser_of(term, false), term.state, term.rate, true, false};
        const auto susceptible =
            std::ranges::find_if(term.reads, [&](auto i) { return is_susceptible_[i]; });
        if (!gain.from && susceptible != term.reads.end()) {
            gain.from = *susceptible;
        }
        // Susceptibles may also be held constant, or be implied, as in beta*(N - I)*I.
        const bool meets_others =
            std::ranges::any_of(term.reads, [&](auto i) { return !is_infected_[i]; }) ||
            (reads(term, term.state) && !is_proportional_to_itself(term));
        return gain.from || (meets_others && !loser_of(term, true)) ? std::optional(gain)
                                                                    : std::nullopt;
    }

    /// Whether a parameter of the term, other than a death rate, also takes from `source`.
    [[nodiscard]] bool drains(const RateTerm& term, std::uint32_t source) const {
        const std::vector<SlotId> own = parameters_of(term);
        const auto is_shared = [&](SlotId slot) {
            return !death_parameters_.contains(slot) && std::ranges::binary_search(own, slot);
        };
        return std::ranges::any_of(like(term), [&](const RateTerm* other) {
            return other->state == source && !other->is_gain &&
                   std::ranges::any_of(parameters_of(*other), is_shared);
        });
    }

    /// Progression and shedding are written alike, but only progression is paid for by the source.
    [[nodiscard]] bool moves_hosts(const RateTerm& term, std::uint32_t source) const {
        double lost = 0;
        double to_uninfected = 0;
        double to_infected = 0;
        for (const RateTerm* other : like(term)) {
            if (other->state == source) {
                lost += other->is_gain ? 0 : other->size;
            } else if (other->is_gain) {
                (is_infected_[other->state] ? to_infected : to_uninfected) += other->size;
            }
        }
        if (loser_of(term, true) == source || drains(term, source)) {
            return term.size + to_uninfected <= lost * (1 + 1e-9);
        }
        const double gained = to_infected + to_uninfected;
        return are_all_but_equal(lost, gained) ||
               std::ranges::any_of(death_rates_, [&](double deaths) {
                   return are_all_but_equal(lost, gained + deaths);
               });
    }

    /// A move, shedding, or birth to the infected.
    [[nodiscard]] Gain gain_from_infected(const RateTerm& term, bool infections_begin_here) const {
        Gain gain{std::nullopt, term.state, term.rate, false, false};
        if (term.reads.empty()) {
            return gain;
        }
        const std::uint32_t source = loser_of(term, true).value_or(term.reads.front());
        const bool is_drain = drains(term, source);
        if (source == term.state) {
            // In -gamma*I + f*gamma*I, the gain only lessens a loss.
            gain.is_infection = !is_drain;
        } else if (moves_hosts(term, source)) {
            gain.from = source;
        } else {
            gain.is_infection = infections_begin_here && !is_drain && !parameters_of(term).empty();
        }
        return gain;
    }

    const Model& model_;
    Graph& graph_;
    std::vector<bool> is_infected_;
    /// Uninfected, and used up by meeting the infected.
    std::vector<bool> is_susceptible_;
    /// The terms of the whole rates, and what is left of them without the flows.
    std::vector<RateTerm> all_, undeclared_;
    std::map<NodeId, std::vector<const RateTerm*>> of_shape_;
    /// Of the losses that the uninfected suffer too.
    std::set<SlotId> death_parameters_;
    std::set<double> death_rates_;
};

} // namespace

void add_terms_of_equations(const Model& model, Graph& graph, std::vector<Gain>& gains,
                            std::vector<Loss>& losses) {
    TermSorter(model, graph).sort(gains, losses);
}

} // namespace episolve
