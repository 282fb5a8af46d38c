// Patankar's weighting of the reactions, on which the positive schemes rest.
#pragma once

#include <episolve/problem.hpp>
#include <episolve/sparse_lu.hpp>

#include <span>
#include <vector>

namespace episolve {

/// Solves next = y + h (the sum over the reactions of weight times rate times changes).
///
/// A reaction that drains state j has the weight w_j = next_j / scale_j, so it takes less as the
/// state runs out. One weight serves all of a reaction's changes, which keeps every total that the
/// reactions keep. The equations are linear in the weights, and their matrix has an inverse without
/// negative entries unless reactions multiply people faster than the step can follow.
///
/// A reaction that drains several states takes the least of their weights, and what it leaves of
/// the others is given back to them. One that drains none has the weight 1, and one with a negative
/// rate runs backwards.
class WeightedStep {
public:
    explicit WeightedStep(const Problem& problem);
    WeightedStep(const WeightedStep&) = delete;
    WeightedStep& operator=(const WeightedStep&) = delete;

    /// Throws `Failure`, at time t, if there is no positive solution.
    void take(double t, double h, std::span<const double> rates, std::span<const double> y,
              std::span<const double> scales, std::span<double> next);

private:
    SparsePattern find_pattern();
    void find_tallies();
    [[nodiscard]] bool drains(std::size_t reaction, const episolve_change& change) const;
    void total_flows(std::span<const double> scales);
    bool choose_limiters();
    bool solve_for_weights(std::span<const double> y);

    const Problem& problem_;
    Reactions reactions_;
    std::vector<std::uint32_t> row_starts_, columns_;
    SparseLu lu_;
    std::vector<double> entries_;
    /// States that only count what passes, and so may go negative and hold nothing back.
    std::vector<bool> is_tally_;
    /// Of each reaction: h times its rate, and the state whose weight it takes.
    std::vector<double> extents_;
    std::vector<std::uint32_t> limiters_;
    /// Of each state. The losses are those at a weight of 1.
    std::vector<double> scales_, losses_, weights_;
};

} // namespace episolve
