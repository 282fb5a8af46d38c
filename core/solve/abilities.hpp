// The host's side of the abilities of a problem.
#pragma once

#include "solve/equations.hpp"
#include "solve/rounding.hpp"

#include <episolve/abilities.h>

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <vector>

namespace episolve {

/// The part of the graph that some roots reach, with the values of the nodes that do not vary.
class GraphAbility {
public:
    /// Of the model's rates, with no comparison that varies.
    GraphAbility(const Model& model, const SlotValues& slots) : model_(model), slots_(slots) {}
    /// Of any nodes, as they are.
    GraphAbility(const Model& model, const SlotValues& slots, std::vector<NodeId> roots)
        : model_(model), slots_(slots), roots_(std::move(roots)) {}

    const episolve_graph& table();
    /// The same before the slots are set, with only the values of constants.
    const episolve_graph& structure();

private:
    void build();

    const Model& model_;
    const SlotValues& slots_;
    std::optional<std::vector<NodeId>> roots_;
    std::uint64_t seen_ = 0;
    std::vector<NodeId> ids_;
    std::vector<episolve_node> nodes_;
    std::vector<std::uint32_t> operands_, rates_;
    std::vector<double> arguments_;
    episolve_graph table_{};
};

class SeriesAbility {
public:
    SeriesAbility(const CompiledModel& model, const SlotValues& slots)
        : model_(model), slots_(slots) {}

    /// Both throw RunFailure for a degree or an order out of range.
    bool coefficients(double t, const double* y, std::size_t degree, double* out);
    const episolve_stepper& stepper(std::size_t order);
    /// The state at a piece's end, if the piece is just the step that the stepper last took.
    [[nodiscard]] const double* end_of(const episolve_piece& piece) const {
        const bool is_last_step = lent_ != nullptr && piece.coefficients == lent_->coefficients &&
                                  piece.basis == EPISOLVE_POWERS && piece.degree == lent_->order &&
                                  piece.from == *lent_->from && piece.to == *lent_->time;
        return is_last_step ? lent_->state : nullptr;
    }
    /// Series made so far.
    [[nodiscard]] std::size_t evaluations() const;

private:
    struct Kept {
        std::size_t order;
        /// A method's stepper holds its state, which a call for coefficients must not disturb.
        bool for_method;
        std::unique_ptr<Stepper> stepper;
        std::uint64_t seen;
    };
    const episolve_stepper& ready(std::size_t order, bool for_method);

    const CompiledModel& model_;
    const SlotValues& slots_;
    std::vector<Kept> kept_;
    const episolve_stepper* lent_ = nullptr;
};

/// All that `episolve_problem::ability` offers. Each is made when it is first asked for.
class Abilities {
public:
    /// No exception may pass through a plugin, so `on_exception` is called in its handler instead.
    Abilities(const CompiledModel& model, const SlotValues& slots,
              std::function<void()> on_exception);
    Abilities(const Abilities&) = delete;
    Abilities& operator=(const Abilities&) = delete;

    /// Null if the model does not offer it.
    const void* find(const char* id);
    [[nodiscard]] const SeriesAbility& series() const { return series_; }
    /// Those made through the abilities so far.
    [[nodiscard]] std::size_t evaluations() const { return evaluations_ + series_.evaluations(); }

private:
    template <class Result, class Action>
    static Result guarded(void* host, Result on_error, Action action) noexcept;

    episolve_series series_table();
    episolve_sparse_jacobian jacobian_table();
    episolve_rounding rounding_table();
    episolve_reactions reactions_table();

    const CompiledModel& model_;
    const SlotValues& slots_;
    std::function<void()> on_exception_;
    GraphAbility graph_;
    SeriesAbility series_;
    Equations equations_;
    RateRounding rounding_;
    std::optional<NodeFunction> reaction_rates_;
    std::vector<std::uint32_t> change_starts_;
    std::vector<episolve_change> changes_;
    std::size_t evaluations_ = 0;
    episolve_series series_table_{};
    episolve_sparse_jacobian jacobian_table_{};
    episolve_rounding rounding_table_{};
    episolve_reactions reactions_table_{};
};

} // namespace episolve
