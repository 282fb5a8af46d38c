#include "weighted_step.hpp"

#include <limits>
#include <set>

namespace episolve {
namespace {

constexpr std::uint32_t no_limiter = std::numeric_limits<std::uint32_t>::max();

} // namespace

WeightedStep::WeightedStep(const Problem& problem)
    : problem_(problem), reactions_(problem.reactions()), lu_(find_pattern()),
      entries_(columns_.size()), extents_(reactions_.size()), limiters_(reactions_.size()),
      scales_(problem.dimension()), losses_(scales_), weights_(scales_) {
    find_tallies();
}

/// A rate may have either sign, so each side of a reaction may come to depend on the other.
SparsePattern WeightedStep::find_pattern() {
    std::vector<std::set<std::uint32_t>> rows(problem_.dimension());
    for (std::size_t r = 0; r < reactions_.size(); ++r) {
        for (const episolve_change& one : reactions_.changes(r)) {
            for (const episolve_change& other : reactions_.changes(r)) {
                if ((one.amount > 0) != (other.amount > 0)) {
                    rows[one.state].insert(other.state);
                }
            }
        }
    }
    row_starts_ = {0};
    for (const std::set<std::uint32_t>& row : rows) {
        columns_.insert(columns_.end(), row.begin(), row.end());
        row_starts_.push_back(static_cast<std::uint32_t>(columns_.size()));
    }
    return {row_starts_, columns_};
}

/// No rate reads a tally, and no reaction drains it as it is written.
void WeightedStep::find_tallies() {
    is_tally_.assign(problem_.dimension(), true);
    const episolve_graph& graph = problem_.graph();
    for (const episolve_node& node : std::span(graph.nodes, graph.node_count)) {
        if (node.op == EPISOLVE_OP_STATE) {
            is_tally_[node.index] = false;
        }
    }
    for (std::size_t r = 0; r < reactions_.size(); ++r) {
        for (const episolve_change& change : reactions_.changes(r)) {
            is_tally_[change.state] = is_tally_[change.state] && change.amount > 0;
        }
    }
}

bool WeightedStep::drains(std::size_t reaction, const episolve_change& change) const {
    return change.amount * extents_[reaction] < 0 && !is_tally_[change.state];
}

/// An empty state gives its weight no scale, so what flows into it stands in.
void WeightedStep::total_flows(std::span<const double> scales) {
    std::ranges::fill(losses_, 0);
    std::ranges::fill(scales_, 0);
    for (std::size_t r = 0; r < extents_.size(); ++r) {
        for (const episolve_change& change : reactions_.changes(r)) {
            (drains(r, change) ? losses_ : scales_)[change.state] +=
                std::abs(change.amount * extents_[r]);
        }
    }
    for (std::size_t i = 0; i < scales_.size(); ++i) {
        const double inflow = scales_[i];
        if (losses_[i] == 0) {
            scales_[i] = 1; // No reaction takes its weight, which can thus be the state itself.
        } else if (scales[i] > 1e-150 * inflow) {
            scales_[i] = scales[i];
        }
    }
}

/// Whether any has changed.
bool WeightedStep::choose_limiters() {
    bool changed = false;
    for (std::size_t r = 0; r < extents_.size(); ++r) {
        std::uint32_t& limiter = limiters_[r];
        for (const episolve_change& change : reactions_.changes(r)) {
            // The margin keeps rounding from swapping two equal weights for ever.
            if (drains(r, change) && (limiter == no_limiter ||
                                      weights_[change.state] < weights_[limiter] * (1 - 1e-14))) {
                limiter = change.state;
                changed = true;
            }
        }
    }
    return changed;
}

/// Row i is (scale_i + loss_i) w_i = y_i + the weighted gains of state i.
bool WeightedStep::solve_for_weights(std::span<const double> y) {
    std::ranges::fill(entries_, 0);
    std::ranges::copy(y, weights_.begin());
    for (std::size_t r = 0; r < extents_.size(); ++r) {
        for (const episolve_change& change : reactions_.changes(r)) {
            const std::uint32_t i = change.state;
            const double gain = change.amount * extents_[r];
            if (gain > 0 && limiters_[r] == no_limiter) {
                weights_[i] += gain;
            } else if (gain > 0) {
                const auto entry =
                    std::lower_bound(columns_.begin() + row_starts_[i],
                                     columns_.begin() + row_starts_[i + 1], limiters_[r]);
                entries_[static_cast<std::size_t>(entry - columns_.begin())] +=
                    gain / (scales_[i] + losses_[i]);
            }
        }
    }
    for (std::size_t i = 0; i < y.size(); ++i) {
        weights_[i] /= scales_[i] + losses_[i];
    }
    if (!lu_.factor(1, entries_)) {
        return false;
    }
    lu_.solve(weights_.data(), weights_.data());
    for (std::size_t i = 0; i < y.size(); ++i) {
        if (!(weights_[i] >= 0) && !is_tally_[i]) {
            return false;
        }
    }
    return true;
}

void WeightedStep::take(double t, double h, std::span<const double> rates,
                        std::span<const double> y, std::span<const double> scales,
                        std::span<double> next) {
    for (std::size_t r = 0; r < rates.size(); ++r) {
        extents_[r] = h * rates[r];
    }
    total_flows(scales);
    for (std::size_t i = 0; i < y.size(); ++i) {
        if (y[i] < 0 && !is_tally_[i]) {
            throw Failure(t, std::string(problem_.state_name(i)) +
                                 " is negative, and this method is for states that never are");
        }
        weights_[i] = y[i] / (scales_[i] + losses_[i]);
    }
    // Each change of a limiter lowers the weights, so no choice of them comes round again.
    constexpr int most_rounds = 100;
    std::ranges::fill(limiters_, no_limiter);
    choose_limiters();
    int rounds = 0;
    do {
        if (++rounds > most_rounds || !solve_for_weights(y)) {
            throw Failure(t, "the flows multiply people faster than a step this long can follow; "
                             "use a shorter `step`");
        }
    } while (choose_limiters());

    for (std::size_t i = 0; i < y.size(); ++i) {
        next[i] = scales_[i] * weights_[i];
    }
    for (std::size_t r = 0; r < extents_.size(); ++r) {
        const double weight = limiters_[r] == no_limiter ? 1 : weights_[limiters_[r]];
        for (const episolve_change& change : reactions_.changes(r)) {
            const double loss = -change.amount * extents_[r];
            if (drains(r, change)) {
                next[change.state] += loss * std::max(0.0, weights_[change.state] - weight);
            } else if (loss > 0) {
                next[change.state] -= loss * weight;
            }
        }
    }
}

} // namespace episolve
