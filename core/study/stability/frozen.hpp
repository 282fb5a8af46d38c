// A model with its clock stopped: a vector field whose zeros can be sought.
#pragma once

#include "numerics/linear.hpp"
#include "solve/compiled_model.hpp"

#include <memory>
#include <span>
#include <vector>

namespace episolve {

class Draws;

/// Tables and expressions of t keep their values at one time, and no event fires. Switches follow
/// the state. Where an infected state is zero, they take the side that a trace of infection gives.
class FrozenModel {
public:
    /// The model is not opaque, and its tables cover `time`.
    FrozenModel(Model model, double time);

    [[nodiscard]] const Model& model() const { return compiled_.model(); }
    [[nodiscard]] std::size_t size() const { return initial_.size(); }
    [[nodiscard]] const std::vector<double>& initial() const { return initial_; }
    /// The size of the largest initial value, or 1 if all are zero.
    [[nodiscard]] double scale() const { return scale_; }
    [[nodiscard]] bool is_infected(std::size_t state) const { return infected_[state] != 0; }
    /// Whether any rate depends on the state.
    [[nodiscard]] bool is_read(std::size_t state) const { return read_[state] != 0; }
    /// Whether stopping the clock has changed the rates.
    [[nodiscard]] bool varies_with_time() const;

    /// A rate whose terms cancel, as births may deaths, is exactly zero and not their rounding.
    std::vector<double> rates(std::span<const double> y);
    /// The rates as they would be if no term cancelled another.
    std::vector<double> gross_rates(std::span<const double> y);
    /// With each switch that depends on the state on a side drawn at random.
    std::vector<double> rates_on_any_side(std::span<const double> y, Draws& draws);
    DenseMatrix jacobian(std::span<const double> y);
    /// As `Graph::evaluate`, for an extension of the model's graph.
    std::vector<double> evaluate(const Graph& graph, std::span<const NodeId> roots,
                                 std::span<const double> y);
    [[nodiscard]] const std::vector<double>& slots() const { return slots_; }

private:
    void choose_sides(std::span<const double> y);
    std::vector<double> net_rates(std::span<const double> y);
    std::vector<double> run(const std::vector<NodeId>& nodes, Evaluator& evaluator,
                            std::span<const double> y);

    std::vector<NodeId> gross_nodes_;
    CompiledModel compiled_;
    double time_;
    std::vector<double> slots_;
    std::vector<double> initial_;
    double scale_ = 1;
    std::vector<char> infected_;
    std::vector<char> read_;
    std::vector<NodeId> level_nodes_;
    std::unique_ptr<Evaluator> rates_, gross_, jacobian_, levels_;
};

} // namespace episolve
