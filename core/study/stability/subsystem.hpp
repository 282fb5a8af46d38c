// Where some of a model's states come to rest, with their conserved sums kept.
#pragma once

#include "study/stability/conservation.hpp"

#include <optional>
#include <span>
#include <vector>

namespace episolve {

/// Vectors hold every state of the model. A counter, which no rate reads and no conserved sum
/// holds (cumulative cases, say), is left as it is and need not come to rest.
class Subsystem {
public:
    enum class Members { all, uninfected };

    /// The model must outlive it.
    Subsystem(FrozenModel& model, Members members);

    [[nodiscard]] const std::vector<ConservedSum>& sums() const { return sums_; }
    [[nodiscard]] const std::vector<std::size_t>& counters() const { return counters_; }

    /// Follows the solution from `start` roughly, and then finds exactly where it is heading.
    std::optional<std::vector<double>> settle(std::span<const double> start);
    /// Newton's method from `y`, with the sums that `totals_from` has. With `endemic`, the
    /// infected's rates are divided by their total, which removes the disease-free roots.
    std::optional<std::vector<double>> find_rest(std::vector<double> y,
                                                 std::span<const double> totals_from, bool endemic);

    /// Of the Jacobian, without the zero that each conserved sum brings.
    Spectrum eigenvalues(std::span<const double> y);
    /// False where `y` is one of a continuum of equilibria, or a bifurcation.
    bool is_isolated(std::span<const double> y);

    /// How an equilibrium moves: a column for each column of changes to the rates and to the start.
    Matrix shifts(std::span<const double> y, const Matrix& rate_changes,
                  const Matrix& start_changes);

private:
    /// The Jacobian less `shift` on its diagonal, with each pivot's row replaced by its sum.
    struct Linearised {
        Matrix matrix;
        std::vector<double> row_scales;
    };
    [[nodiscard]] Linearised linearise(const Matrix& jacobian, std::span<const double> y,
                                       double shift) const;
    /// The step that cancels `rates`, and changes the sums as adding `gap` would.
    [[nodiscard]] std::vector<double> step(const Linearised& system, const Factorisation& factors,
                                           std::span<const double> rates,
                                           std::span<const double> gap) const;
    bool is_at_rest(std::span<const double> y, double tolerance);
    [[nodiscard]] bool is_finite(const Matrix& jacobian, std::span<const double> rates) const;

    FrozenModel& model_;
    std::vector<ConservedSum> sums_;
    std::vector<std::size_t> moving_, counters_;
    /// For each state, the sum of which it is the pivot.
    std::vector<std::optional<std::size_t>> sum_of_;
};

} // namespace episolve
