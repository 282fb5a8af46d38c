// A model with its clock stopped: a vector field whose zeros can be sought.
#pragma once

#include "expr/interpreter.hpp"
#include "numerics/sparse.hpp"
#include "solve/schedule.hpp"
#include "study/stability/memory.hpp"

#include <span>
#include <vector>

namespace episolve {

class RandomStream;

/// Tables and expressions of t keep their values at one time, and no event fires. Switches follow
/// the state. Where an infected state is zero, they take the side that a trace of infection gives,
/// unless its whole group is empty. The past is as the present.
class FrozenModel {
public:
    /// The model is not opaque, and its tables cover `time`.
    FrozenModel(Model model, double time, KernelKind kind);

    /// Gives the model other values. The initial state follows. Returns whether that is finite.
    bool set_slots(std::span<const double> values);

    [[nodiscard]] const Model& model() const { return compiled_.model(); }
    [[nodiscard]] std::size_t size() const { return initial_.size(); }
    [[nodiscard]] const std::vector<double>& initial() const { return initial_; }
    /// The size of the largest initial value, or 1 if all are zero.
    [[nodiscard]] double scale() const { return scale_; }
    [[nodiscard]] bool is_infected(std::size_t state) const { return infected_[state]; }
    /// Whether any rate depends on the state.
    [[nodiscard]] bool is_read(std::size_t state) const { return read_[state]; }
    /// Whether stopping the clock has changed the rates.
    [[nodiscard]] bool varies_with_time() const;

    /// A rate whose terms cancel, as births may deaths, is exactly zero and not their rounding.
    std::vector<double> rates(std::span<const double> y);
    /// The rates as they would be if no term cancelled another.
    std::vector<double> gross_rates(std::span<const double> y);
    /// With each switch that depends on the state on a side drawn at random, unless it reads an
    /// infected state that is zero.
    std::vector<double> rates_on_any_side(std::span<const double> y, RandomStream& draws);
    SparseMatrix jacobian(std::span<const double> y);
    /// These three are as ModelMemory's.
    [[nodiscard]] bool is_delayed() const { return memory_.is_delayed(); }
    std::vector<DelayedSlopes> delayed_slopes(std::span<const double> y);
    [[nodiscard]] std::optional<double> order() const { return memory_.order(model(), slots()); }
    /// The characteristic roots of a delayed model, among these states alone.
    std::optional<Spectrum> roots_among(const std::vector<std::size_t>& states,
                                        std::span<const double> y);
    /// For nodes of the model's graph, or of an extension of it. Valid until `nodes` is next used.
    std::span<const double> evaluate(Interpreter& nodes, std::span<const double> y);
    std::vector<double> evaluate(const Graph& graph, std::span<const NodeId> roots,
                                 std::span<const double> y);
    [[nodiscard]] double time() const { return time_; }
    [[nodiscard]] std::span<const double> slots() const { return slots_.values(); }

private:
    void choose_sides(std::span<const double> y);
    std::vector<double> net_rates(std::span<const double> y);

    ModelMemory memory_;
    std::vector<NodeId> gross_nodes_;
    CompiledModel compiled_;
    double time_;
    SlotValues slots_;
    Schedule schedule_;
    Equations equations_;
    NodeFunction gross_;
    Interpreter initial_nodes_;
    std::vector<double> initial_;
    double scale_ = 1;
    std::vector<bool> infected_, read_;
    /// For each switch, the states that its event function reads.
    IndexLists switched_by_;
    /// The states of each group whose size a switch tests, as in if(N > 0, I/N, 0).
    IndexLists guarded_groups_;
    /// The rates and the switches' event functions.
    std::vector<NodeId> roots_;
};

} // namespace episolve
