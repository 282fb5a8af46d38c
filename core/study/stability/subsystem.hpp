// Where some of a model's states come to rest, with their conserved sums kept.
#pragma once

#include "study/stability/conservation.hpp"

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

namespace episolve {

/// A model without some of its infected states, which stay at zero. Vectors hold every state of the
/// model. A counter, which no rate reads and no conserved sum holds (cumulative cases, say), is
/// left as it is and need not come to rest.
class Subsystem {
public:
    /// The model must outlive it.
    Subsystem(FrozenModel& model, std::span<const std::uint32_t> absent);

    [[nodiscard]] const std::vector<ConservedSum>& sums() const { return sums_; }
    [[nodiscard]] const std::vector<std::size_t>& moving() const { return moving_; }
    [[nodiscard]] const std::vector<std::size_t>& counters() const { return counters_; }

    /// Follows the solution from `start` roughly, and then finds exactly where it is heading.
    std::optional<std::vector<double>> settle(std::span<const double> start);
    /// Newton's method from `y`, with the sums that `totals_from` has. With `endemic`, the
    /// infected's rates are divided by their total, which removes the disease-free roots.
    std::optional<std::vector<double>> find_rest(std::vector<double> y,
                                                 std::span<const double> totals_from, bool endemic);
    /// Each rate is measured against the size of its own terms, so that units do not matter.
    bool is_at_rest(std::span<const double> y, double tolerance);
    /// Makes NaN of each counter that goes on growing at the equilibrium `y`.
    void blank_growing_counters(std::span<double> y);

    /// Of the whole model's Jacobian, sorted, without the zero that each conserved sum brings.
    /// Nothing if too many states are joined to each other. With delays, the characteristic roots.
    std::optional<Spectrum> eigenvalues(std::span<const double> y);
    /// False where `y` is one of a continuum of equilibria, or a bifurcation.
    bool is_isolated(std::span<const double> y);

    /// How an equilibrium moves: a column for each column of changes to the rates and to the start.
    Matrix shifts(std::span<const double> y, const Matrix& rate_changes,
                  const Matrix& start_changes);

    /// The equations of an equilibrium, one for each moving state: its rate, or for a pivot, what
    /// its sum has in excess.
    Vector imbalance(std::span<const double> y, std::span<const double> totals_from);
    struct Linearised {
        /// The Jacobian of `imbalance`, with each row multiplied by its scale.
        SparseMatrix matrix;
        Vector row_scales;
    };
    /// With `shift` taken off the rates' diagonal.
    [[nodiscard]] Linearised linearise(const SparseMatrix& jacobian, std::span<const double> y,
                                       double shift = 0) const;

private:
    std::optional<Spectrum> delayed_roots(std::span<const double> y);
    [[nodiscard]] Vector imbalance_of(std::span<const double> rates,
                                      std::span<const double> excess) const;
    /// The change of every state that cancels the imbalance.
    [[nodiscard]] std::vector<double> step(const Linearised& system, const LinearSolver& solver,
                                           const Vector& imbalance) const;
    [[nodiscard]] bool is_finite(const SparseMatrix& jacobian, std::span<const double> rates) const;

    FrozenModel& model_;
    std::vector<ConservedSum> sums_;
    std::vector<std::size_t> absent_, moving_, counters_;
    /// For each state: its place in `moving_`, and the sum of which it is the pivot.
    std::vector<std::optional<std::size_t>> position_, sum_of_;
};

} // namespace episolve
