#include "solve/equations.hpp"

#include <limits>

namespace episolve {

void NodeFunction::refresh() {
    if (nodes_.empty()) {
        return;
    }
    if (!evaluator_) {
        evaluator_ = model_.function(nodes_).evaluator();
    }
    evaluator_->set_parameters(slots_.values());
}

bool Equations::rates(double t, const double* y, double* dydt) {
    ++evaluations_;
    const OpaqueRhs& opaque = model_.model().opaque;
    if (opaque.function == nullptr) {
        rates_.evaluate(t, y, dydt);
    } else if (opaque.function(opaque.data, t, y, slots_.values().data(), dydt) != 0) {
        std::fill_n(dydt, model_.dimension(), std::numeric_limits<double>::quiet_NaN());
    }
    return are_finite({dydt, model_.dimension()});
}

bool Equations::jacobian(double t, const double* y, double* matrix) {
    if (model_.is_opaque()) {
        return difference_jacobian(t, y, matrix);
    }
    work_.resize(jacobian_kernel().columns.size());
    const bool finite = sparse_jacobian(t, y, work_.data());
    const std::size_t n = model_.dimension();
    std::fill_n(matrix, n * n, 0.0);
    jacobian_kernel().for_each_entry(
        [&](std::size_t i, std::size_t j, std::size_t k) { matrix[i * n + j] = work_[k]; });
    return finite;
}

bool Equations::sparse_jacobian(double t, const double* y, double* entries) {
    ++evaluations_;
    const std::size_t count = jacobian_kernel().columns.size();
    if (slots_.changed_since(jacobian_seen_)) {
        jacobian_->set_parameters(slots_.values());
    }
    jacobian_->evaluate(t, y, entries);
    return are_finite({entries, count});
}

const JacobianKernel& Equations::jacobian_kernel() {
    if (jacobian_kernel_ == nullptr) {
        jacobian_kernel_ = &model_.jacobian();
        jacobian_ = jacobian_kernel_->kernel->evaluator();
    }
    return *jacobian_kernel_;
}

bool Equations::difference_jacobian(double t, const double* y, double* matrix) {
    const std::size_t n = model_.dimension();
    work_.resize(3 * n);
    double* moved = work_.data();
    double* base = moved + n;
    double* rate = base + n;
    std::copy_n(y, n, moved);
    bool finite = rates(t, y, base);
    const double size = max_norm({y, n});
    // A state near zero must still move by enough to show beside the others' rounding.
    const double least = size > 0 ? 1e-4 * size : 1;
    for (std::size_t j = 0; finite && j < n; ++j) {
        moved[j] += std::copysign(1.5e-8 * std::max(std::abs(y[j]), least), y[j]);
        finite = rates(t, moved, rate);
        for (std::size_t i = 0; i < n; ++i) {
            matrix[i * n + j] = (rate[i] - base[i]) / (moved[j] - y[j]);
        }
        moved[j] = y[j];
    }
    return finite;
}

} // namespace episolve
