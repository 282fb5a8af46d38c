#include "kernel/lane_interpreter.hpp"

#include <algorithm>
#include <array>

namespace episolve {
namespace {

/// All is read before anything is written, which lets the compiler use vectors.
template <std::size_t Width, class Value>
[[gnu::always_inline]] inline void fill_row(double* row, Value value) {
    std::array<double, Width> values;
    for (std::size_t i = 0; i < Width; ++i) {
        values[i] = value(i);
    }
    for (std::size_t i = 0; i < Width; ++i) {
        row[i] = values[i];
    }
}

} // namespace

template <std::size_t Width>
[[gnu::always_inline]] inline void LaneInterpreter::run_rows(const LaneInputs& inputs,
                                                             double* scratch, double* out) const {
    const std::array<const double*, 4> sources{scratch, inputs.parameters, inputs.states,
                                               inputs.time};
    const auto at = [&, stride = inputs.stride](Row row) {
        return sources[static_cast<std::size_t>(row.source)] +
               row.index * (row.source == Source::scratch ? Width : stride);
    };
    double* arguments = scratch + constants_.size() * Width;
    for (const Operation& operation : operations_) {
        const std::span<const Row> operands(&operands_[operation.first], operation.count);
        const double* a = at(operands.front());
        const double* b = at(operands.back());
        double* target = scratch + operation.target * Width;
        switch (operation.op) {
        case Op::add: fill_row<Width>(target, [&](std::size_t i) { return a[i] + b[i]; }); break;
        case Op::subtract:
            fill_row<Width>(target, [&](std::size_t i) { return a[i] - b[i]; });
            break;
        case Op::select:
            fill_row<Width>(target, [&, chosen = at(operands[1])](std::size_t i) {
                const double if_set = chosen[i];
                const double otherwise = b[i];
                return a[i] != 0 ? if_set : otherwise;
            });
            break;
        case Op::multiply:
            fill_row<Width>(target, [&](std::size_t i) { return a[i] * b[i]; });
            break;
        case Op::divide: fill_row<Width>(target, [&](std::size_t i) { return a[i] / b[i]; }); break;
        case Op::negate: fill_row<Width>(target, [&](std::size_t i) { return -a[i]; }); break;
        default:
            for (std::size_t i = 0; i < Width; ++i) {
                std::ranges::transform(operands, arguments, [&](Row row) { return at(row)[i]; });
                target[i] = operation_value(operation.op, {arguments, operands.size()});
            }
        }
    }
    for (const Row result : results_) {
        fill_row<Width>(out, [row = at(result)](std::size_t i) { return row[i]; });
        out += Width;
    }
}

// Rows are written in the vectors that their readers use, or those would wait for the cache.
struct LaneInterpreter::Runs {
    template <std::size_t Width>
    static void plain(const LaneInterpreter& self, const LaneInputs& inputs, double* scratch,
                      double* out) {
        self.run_rows<Width>(inputs, scratch, out);
    }
#ifdef __x86_64__
    template <std::size_t Width>
    [[gnu::target("avx2")]] static void avx2(const LaneInterpreter& self, const LaneInputs& inputs,
                                             double* scratch, double* out) {
        self.run_rows<Width>(inputs, scratch, out);
    }
    template <std::size_t Width>
    [[gnu::target("avx512f")]] static void
    avx512(const LaneInterpreter& self, const LaneInputs& inputs, double* scratch, double* out) {
        self.run_rows<Width>(inputs, scratch, out);
    }
#endif

    template <std::size_t Width> static Run of([[maybe_unused]] KernelKind kind) {
#ifdef __x86_64__
        if (kind != KernelKind::portable) {
            return kind == KernelKind::avx512 ? avx512<Width> : avx2<Width>;
        }
#endif
        return plain<Width>;
    }
};

LaneInterpreter::LaneInterpreter(const Graph& graph, std::span<const NodeId> results,
                                 std::size_t width, KernelKind kind)
    : width_(width), run_(width == 1   ? Runs::plain<1>
                          : width == 4 ? Runs::of<4>(kind)
                          : width == 8 ? Runs::of<8>(kind)
                                       : Runs::of<16>(kind)) {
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

AlignedValues LaneInterpreter::make_scratch() const {
    AlignedValues scratch(constants_.size() * width_ + most_operands_);
    for (std::size_t i = 0; i < constants_.size() * width_; ++i) {
        scratch[i] = constants_[i / width_];
    }
    return scratch;
}

} // namespace episolve
