#include "kernel/lane_interpreter.hpp"

#include <algorithm>
#include <array>
#include <cstring>

namespace episolve {

LaneInterpreter::LaneInterpreter(const Graph& graph, std::span<const NodeId> results,
                                 std::size_t width)
    : width_(width) {
    std::vector<Row> row_of(graph.size());
    for (const NodeId node : graph.reachable(results)) {
        switch (graph.op(node)) {
        case Op::parameter: row_of[node] = {graph.index(node), Source::parameters}; continue;
        case Op::state: row_of[node] = {graph.index(node), Source::states}; continue;
        case Op::time: row_of[node] = {0, Source::time}; continue;
        default: row_of[node] = {static_cast<std::uint32_t>(constants_.size())};
        }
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

std::vector<double> LaneInterpreter::make_scratch() const {
    std::vector<double> scratch(constants_.size() * width_ + most_operands_);
    for (std::size_t i = 0; i < constants_.size() * width_; ++i) {
        scratch[i] = constants_[i / width_];
    }
    return scratch;
}

void LaneInterpreter::run(const LaneInputs& inputs, std::vector<double>& scratch,
                          double* out) const {
    // A sweep comes here for every member, and short loops of unknown length are slow.
    switch (width_) {
    case 1: return run_rows<1>(inputs, scratch, out);
    case 4: return run_rows<4>(inputs, scratch, out);
    case 8: return run_rows<8>(inputs, scratch, out);
    case 16: return run_rows<16>(inputs, scratch, out);
    default: return run_rows<0>(inputs, scratch, out);
    }
}

template <std::size_t FixedWidth>
void LaneInterpreter::run_rows(const LaneInputs& inputs, std::vector<double>& scratch,
                               double* out) const {
    const std::size_t width = FixedWidth != 0 ? FixedWidth : width_;
    const std::array<const double*, 4> sources{scratch.data(), inputs.parameters, inputs.states,
                                               inputs.time};
    const auto at = [&](Row row) {
        return sources[static_cast<std::size_t>(row.source)] +
               row.index * (row.source == Source::scratch ? width : inputs.stride);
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
        case Op::subtract: fill([&](std::size_t i) { return a[i] - b[i]; }); break;
        case Op::select:
            fill([&, chosen = at(operands[1])](std::size_t i) {
                return a[i] != 0 ? chosen[i] : b[i];
            });
            break;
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

} // namespace episolve
