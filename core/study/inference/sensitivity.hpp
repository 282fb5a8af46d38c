// Forward sensitivities as further states of a model, exact across its switches and events.
#pragma once

#include "expr/derivative.hpp"
#include "solve/compiled_model.hpp"
#include "solve/observer.hpp"

#include <memory>
#include <span>
#include <vector>

namespace episolve {

/// A model with a copy of its states for each direction: their derivatives along it.
struct TangentModel {
    Model model;
    /// How many states the model had of its own.
    std::size_t own_states = 0;
    /// For each direction, the slot that holds its length: the change in the slot that it follows.
    std::vector<SlotId> lengths;
    /// For each direction, the slot that holds the change in the time of the jump in progress.
    std::vector<SlotId> delays;
    /// Each direction's changes to the states and slots.
    std::vector<std::vector<Seed>> seeds;
    /// For each switch: how fast its event function moves, and then its change along each
    /// direction. Empty where no direction changes it, as at the fixed times of a table.
    std::vector<std::vector<NodeId>> event_function_changes;
    /// For each time of each event: the time and then its change along each direction, and the
    /// same of the event's period, or zeros.
    std::vector<NodeId> time_changes;
    /// For each event with a delay: the time at which it fires if it is triggered now, and then
    /// that time's change along each direction.
    std::vector<std::vector<NodeId>> firing_changes;

    SlotId add_slot(const std::string& name);
};

/// One direction for each of `followed`. Flows and outputs are dropped.
TangentModel with_tangents(Model model, std::span<const SlotId> followed);

/// The nodes, and then their changes along one direction after another. An increase's change is
/// the increase of its change, which the model gains.
std::vector<NodeId> with_changes_by_row(TangentModel& tangent, std::span<const NodeId> nodes);

/// Where the time of a jump moves by d, a sensitivity s becomes s + f d on arrival, passes through
/// the derivatives of any assignments, and leaves as s - f d with the new rates f (Galan, Feehery
/// and Barton 1999).
class JumpCondition : public Observer {
public:
    /// `compiled` holds the model that was moved out of `tangent`. Both must outlive this.
    JumpCondition(const CompiledModel& compiled, const TangentModel& tangent);

    /// Call before each run, with the slots that it starts from.
    void prepare(TimeSpan span, std::span<const double> slots);
    void before_jump(double t, std::span<double> y, std::span<double> slots,
                     std::optional<std::size_t> crossed) override;
    void after_jump(double t, std::span<double> y, std::span<double> slots) override;
    void event_delayed(std::size_t index, double t, std::span<const double> y,
                       std::span<const double> slots) override;

private:
    std::vector<double> values_of(const std::vector<NodeId>& nodes, double t,
                                  std::span<const double> y, std::span<const double> slots) const;
    /// Sets `delays_` from an event that is due at t, if there is one whose time moves.
    void follow_appointments(double t, std::span<const double> y, std::span<const double> slots);
    void drift(double sign, double t, std::span<double> y, std::span<const double> slots) const;

    const CompiledModel& compiled_;
    const TangentModel& tangent_;
    std::vector<NodeId> own_rates_;
    TimeSpan span_;
    /// The values of `time_changes`.
    std::vector<double> times_;
    bool times_move_;
    /// The values of `firing_changes` for each event that is waiting out its delay.
    std::vector<std::vector<double>> waiting_;
    std::vector<double> delays_;
};

} // namespace episolve
