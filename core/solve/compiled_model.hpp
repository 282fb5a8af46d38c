// A model with its kernels.
#pragma once

#include "kernel/kernel.hpp"
#include "model/model.hpp"

#include <cstdint>
#include <map>
#include <memory>
#include <mutex>
#include <utility>
#include <vector>

namespace episolve {

/// The Jacobian in compressed rows: outputs row_starts[i] up to row_starts[i + 1] of the kernel are
/// d f_i / d y_j for the rising j in `columns`. The other entries are always zero.
struct JacobianKernel {
    std::vector<std::uint32_t> row_starts, columns;
    std::unique_ptr<const FunctionKernel> kernel;

    /// Calls `visit(i, j, k)` for each output k.
    template <class Visit> void for_each_entry(Visit visit) const {
        for (std::size_t i = 0; i + 1 < row_starts.size(); ++i) {
            for (std::size_t k = row_starts[i]; k < row_starts[i + 1]; ++k) {
                visit(i, std::size_t{columns[k]}, k);
            }
        }
    }
};

/// Each kernel is compiled when first asked for, and lives as long as this object. Safe across
/// threads. A kernel's parameters are the model's slots.
class CompiledModel {
public:
    explicit CompiledModel(Model model, KernelKind kind = default_kernel_kind());

    [[nodiscard]] const Model& model() const { return model_; }
    [[nodiscard]] KernelKind kind() const { return kind_; }
    [[nodiscard]] std::size_t dimension() const { return model_.states.size(); }
    [[nodiscard]] bool is_opaque() const { return model_.opaque.function != nullptr; }
    [[nodiscard]] bool depends_on_time() const { return depends_on_time_; }
    /// Without switches, tables, events and delays, a run is one segment and never changes a slot.
    [[nodiscard]] bool is_smooth() const {
        return model_.switches.empty() && model_.inputs.empty() && model_.events.empty() &&
               model_.lags.empty();
    }

    /// The kernel whose outputs are these nodes of the model's graph, such as `model().rates`,
    /// `model().initial` or one of `model().expressions`. There must be at least one.
    [[nodiscard]] const FunctionKernel& function(const std::vector<NodeId>& nodes) const;
    /// The same in lanes.
    [[nodiscard]] const LaneKernel& lane_function(const std::vector<NodeId>& nodes) const;
    /// Neither is for an opaque model.
    [[nodiscard]] const JacobianKernel& jacobian() const;
    [[nodiscard]] const TaylorKernel& taylor(std::size_t order, Lanes lanes = Lanes::one) const;

    /// The time spent on kernels so far.
    [[nodiscard]] double compile_seconds() const;

private:
    [[nodiscard]] KernelRequest request(std::span<const NodeId> nodes) const;

    Model model_;
    KernelKind kind_;
    bool depends_on_time_;
    /// The lengths of the vectors that the states form.
    std::vector<std::size_t> runs_;
    mutable std::mutex mutex_;
    mutable std::map<std::vector<NodeId>, std::unique_ptr<const FunctionKernel>> functions_;
    mutable std::map<std::vector<NodeId>, std::unique_ptr<const LaneKernel>> lane_functions_;
    mutable std::map<std::pair<std::size_t, Lanes>, std::unique_ptr<const TaylorKernel>> taylors_;
    mutable std::unique_ptr<const JacobianKernel> jacobian_;
    mutable double compile_seconds_ = 0;
};

} // namespace episolve
