#include "solve/compiled_model.hpp"

#include "expr/derivative.hpp"

#include <algorithm>
#include <chrono>
#include <numeric>

namespace episolve {
namespace {

/// Fills `kernel` from `compile` if it is empty, and adds the time taken to `seconds`.
template <class Kernel, class Compile>
const Kernel& compiled_once(std::unique_ptr<const Kernel>& kernel, double& seconds,
                            Compile compile) {
    if (!kernel) {
        const auto start = std::chrono::steady_clock::now();
        kernel = compile();
        seconds += std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
    }
    return *kernel;
}

/// The lengths of the vectors that a model's states form. Empty if it has none.
std::vector<std::size_t> runs_of(const Model& model) {
    constexpr std::size_t shortest = 4;
    std::vector<std::size_t> runs;
    std::size_t covered = 0;
    const auto add_up_to = [&](std::size_t end) {
        if (end > covered) {
            runs.push_back(end - covered);
            covered = end;
        }
    };
    for (const StateArray& array : model.state_arrays) {
        // Shorter arrays join the run that lies between two vectors.
        for (std::size_t stage = 0; array.size >= shortest && stage <= array.stages; ++stage) {
            add_up_to(array.state(0, stage));
        }
    }
    if (!runs.empty()) {
        add_up_to(model.states.size());
    }
    return runs;
}

} // namespace

CompiledModel::CompiledModel(Model model, KernelKind kind)
    : model_(std::move(model)), kind_(kind),
      depends_on_time_(is_opaque() || std::ranges::any_of(model_.rates,
                                                          [&](NodeId rate) {
                                                              return model_.graph.uses_time(rate);
                                                          })),
      runs_(runs_of(model_)) {}

KernelRequest CompiledModel::request(std::span<const NodeId> nodes) const {
    return {model_.graph, nodes, dimension(), runs_, kind_};
}

const FunctionKernel& CompiledModel::function(const std::vector<NodeId>& nodes) const {
    const std::lock_guard lock(mutex_);
    return compiled_once(functions_[nodes], compile_seconds_,
                         [&] { return compile_function(request(nodes)); });
}

const LaneKernel& CompiledModel::lane_function(const std::vector<NodeId>& nodes) const {
    const std::lock_guard lock(mutex_);
    return compiled_once(lane_functions_[nodes], compile_seconds_,
                         [&] { return compile_in_lanes(request(nodes)); });
}

const TaylorKernel& CompiledModel::taylor(std::size_t order, Lanes lanes) const {
    const std::lock_guard lock(mutex_);
    return compiled_once(taylors_[{order, lanes}], compile_seconds_,
                         [&] { return compile_taylor(request(model_.rates), order, lanes); });
}

const JacobianKernel& CompiledModel::jacobian() const {
    const std::lock_guard lock(mutex_);
    return compiled_once(jacobian_, compile_seconds_, [&] {
        // Other threads read the model's graph meanwhile, so the derivatives grow a copy.
        Graph graph = model_.graph;
        std::vector<NodeId> states;
        for (std::uint32_t i = 0; i < dimension(); ++i) {
            states.push_back(graph.state(i));
        }
        auto made = std::make_unique<JacobianKernel>();
        made->row_starts.resize(dimension() + 1);
        std::vector<NodeId> nodes;
        for (const JacobianEntry& entry : episolve::jacobian(graph, model_.rates, states)) {
            ++made->row_starts[entry.row + 1];
            made->columns.push_back(entry.column);
            nodes.push_back(entry.node);
        }
        std::partial_sum(made->row_starts.begin(), made->row_starts.end(),
                         made->row_starts.begin());
        made->kernel = compile_function({graph, nodes, dimension(), {}, kind_});
        return made;
    });
}

double CompiledModel::compile_seconds() const {
    const std::lock_guard lock(mutex_);
    return compile_seconds_;
}

} // namespace episolve
