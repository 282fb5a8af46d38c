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

} // namespace

CompiledModel::CompiledModel(Model model, KernelKind kind)
    : model_(std::move(model)), kind_(kind),
      depends_on_time_(is_opaque() || std::ranges::any_of(model_.rates, [&](NodeId rate) {
                           return model_.graph.uses_time(rate);
                       })) {
    if (!model_.groups.empty()) {
        runs_.assign(dimension() / model_.groups.size(), model_.groups.size());
    }
}

KernelRequest CompiledModel::request(std::span<const NodeId> nodes) const {
    return {model_.graph, nodes, dimension(), runs_, kind_};
}

const FunctionKernel& CompiledModel::function(const std::vector<NodeId>& nodes) const {
    const std::lock_guard lock(mutex_);
    return compiled_once(functions_[nodes], compile_seconds_,
                         [&] { return compile_function(request(nodes)); });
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
