#include "kernel/hoisted.hpp"

#include <algorithm>
#include <cstring>

namespace episolve::kernel {

Hoisted::Hoisted(const Graph& graph, std::span<const NodeId> results, std::size_t width)
    : width_(width) {
    std::vector<Row> row_of(graph.size());
    for (const NodeId node : graph.reachable(results)) {
        if (graph.op(node) == Op::parameter) {
            row_of[node] = {graph.index(node), true};
            continue;
        }
        row_of[node] = {static_cast<std::uint32_t>(constants_.size()), false};
        constants_.push_back(graph.constant_value(node).value_or(0));
        if (graph.op(node) != Op::constant) {
            const std::span<const NodeId> operands = graph.operands(node);
            operations_.push_back({graph.op(node), row_of[node].index,
                                   static_cast<std::uint32_t>(operands_.size()),
                                   static_cast<std::uint32_t>(operands.size())});
            for (const NodeId operand : operands) {
                operands_.push_back(row_of[operand]);
            }
            most_operands_ = std::max(most_operands_, operands.size());
        }
    }
    for (const NodeId result : results) {
        results_.push_back(row_of[result]);
    }
}

std::vector<double> Hoisted::make_scratch() const {
    std::vector<double> scratch(constants_.size() * width_ + most_operands_);
    for (std::size_t i = 0; i < constants_.size() * width_; ++i) {
        scratch[i] = constants_[i / width_];
    }
    return scratch;
}

void Hoisted::run(const double* parameters, std::vector<double>& scratch, double* out) const {
    // A sweep comes here for every member, and short loops of unknown length are slow.
    switch (width_) {
    case 1: return run_rows<1>(parameters, scratch, out);
    case 4: return run_rows<4>(parameters, scratch, out);
    case 8: return run_rows<8>(parameters, scratch, out);
    default: return run_rows<0>(parameters, scratch, out);
    }
}

template <std::size_t FixedWidth>
void Hoisted::run_rows(const double* parameters, std::vector<double>& scratch, double* out) const {
    const std::size_t width = FixedWidth != 0 ? FixedWidth : width_;
    const auto at = [&](Row row) {
        return (row.is_parameter ? parameters : scratch.data()) + row.index * width;
    };
    double* arguments = scratch.data() + constants_.size() * width;
    for (const Operation& operation : operations_) {
        const std::span<const Row> operands(&operands_[operation.first], operation.count);
        const double* a = at(operands.front());
        const double* b = at(operands.back());
        const auto fill = [&, target = scratch.data() + operation.target * width](auto value) {
            for (std::size_t i = 0; i < width; ++i) {
                target[i] = value(i);
            }
        };
        switch (operation.op) {
        case Op::add: fill([&](std::size_t i) { return a[i] + b[i]; }); break;
        case Op::multiply: fill([&](std::size_t i) { return a[i] * b[i]; }); break;
        case Op::divide: fill([&](std::size_t i) { return a[i] / b[i]; }); break;
        case Op::negate: fill([&](std::size_t i) { return -a[i]; }); break;
        default:
            fill([&](std::size_t i) {
                std::ranges::transform(operands, arguments, [&](Row row) { return at(row)[i]; });
                return operation_value(operation.op, {arguments, operands.size()});
            });
        }
    }
    for (const Row result : results_) {
        std::memcpy(out, at(result), width * sizeof(double));
        out += width;
    }
}

} // namespace episolve::kernel
