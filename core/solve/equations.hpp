// One thread's means of evaluating a compiled model.
#pragma once

#include "numerics/norms.hpp"
#include "solve/compiled_model.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <memory>
#include <span>
#include <utility>
#include <vector>

namespace episolve {

/// The slots' values. Whoever caches something of them keeps the revision that it was made at.
class SlotValues {
public:
    [[nodiscard]] std::span<const double> values() const { return values_; }
    void assign(std::span<const double> values) {
        values_.assign(values.begin(), values.end());
        ++revision_;
    }
    void set(SlotId slot, double value) { edit()[slot] = value; }
    /// For changes made before anything is next evaluated.
    std::span<double> edit() {
        ++revision_;
        return values_;
    }
    /// True, once, if the values may have changed since `seen`, which starts at 0.
    bool changed_since(std::uint64_t& seen) const {
        return std::exchange(seen, revision_) != revision_;
    }

private:
    std::vector<double> values_;
    std::uint64_t revision_ = 1;
};

/// Nodes of the model's graph as a function of t and the states. It is compiled at first use.
class NodeFunction {
public:
    NodeFunction(const CompiledModel& model, const SlotValues& slots, std::vector<NodeId> nodes)
        : model_(model), slots_(slots), nodes_(std::move(nodes)) {}

    [[nodiscard]] const std::vector<NodeId>& nodes() const { return nodes_; }

    void evaluate(double t, const double* y, double* out) {
        if (slots_.changed_since(seen_)) {
            refresh();
        }
        if (evaluator_) {
            evaluator_->evaluate(t, y, out);
        }
    }
    /// The result is valid until the next call.
    std::span<const double> operator()(double t, const double* y) {
        values_.resize(nodes_.size());
        evaluate(t, y, values_.data());
        return values_;
    }

private:
    void refresh();

    const CompiledModel& model_;
    const SlotValues& slots_;
    std::vector<NodeId> nodes_;
    std::vector<double> values_;
    std::unique_ptr<Evaluator> evaluator_;
    std::uint64_t seen_ = 0;
};

/// The right-hand side and its Jacobian, of any model. Both return false if a value is not finite.
class Equations {
public:
    Equations(const CompiledModel& model, const SlotValues& slots)
        : model_(model), slots_(slots), rates_(model, slots, model.model().rates) {}

    bool rates(double t, const double* y, double* dydt);
    /// Row by row; by differences for an opaque model.
    bool jacobian(double t, const double* y, double* matrix);
    /// The entries that `CompiledModel::jacobian` lists. Not for an opaque model.
    bool sparse_jacobian(double t, const double* y, double* entries);
    /// Calls so far, with those that differences needed.
    [[nodiscard]] std::size_t evaluations() const { return evaluations_; }

private:
    const JacobianKernel& jacobian_kernel();
    bool difference_jacobian(double t, const double* y, double* matrix);

    const CompiledModel& model_;
    const SlotValues& slots_;
    NodeFunction rates_;
    const JacobianKernel* jacobian_kernel_ = nullptr;
    std::unique_ptr<Evaluator> jacobian_;
    std::uint64_t jacobian_seen_ = 0;
    std::vector<double> work_;
    std::size_t evaluations_ = 0;
};

} // namespace episolve
