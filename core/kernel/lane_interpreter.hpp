// Nodes in several lanes at once, without compiling them: for what is needed only now and then,
// such as a kernel's hoisted coefficients or an event's values.
#pragma once

#include "base/aligned.hpp"
#include "expr/graph.hpp"
#include "kernel/kernel.hpp"

#include <cstdint>
#include <span>
#include <vector>

namespace episolve {

/// Rows with a value a lane, which begin `stride` apart. What no node reads may be null.
struct LaneInputs {
    std::size_t stride = 1;
    const double* parameters = nullptr;
    const double* states = nullptr;
    const double* time = nullptr;
};

/// Immutable: each thread brings its own scratch.
class LaneInterpreter {
public:
    /// The width is 1, 4, 8 or 16, and the kind one that the processor has.
    LaneInterpreter(const Graph& graph, std::span<const NodeId> results, std::size_t width,
                    KernelKind kind);

    [[nodiscard]] AlignedValues make_scratch() const;
    /// Writes a row of `width` values for each result.
    void run(const LaneInputs& inputs, AlignedValues& scratch, double* out) const {
        run_(*this, inputs, scratch.data(), out);
    }

private:
    enum class Source : std::uint8_t { scratch, parameters, states, time };
    struct Row {
        std::uint32_t index = 0;
        Source source = Source::scratch;
    };
    struct Operation {
        Op op = Op::constant;
        std::uint32_t target = 0;
        /// A range of `operands_`.
        std::uint32_t first = 0, count = 0;
    };

    using Run = void (*)(const LaneInterpreter&, const LaneInputs&, double* scratch, double* out);
    /// Each is compiled for one vector unit, and they agree to the bit.
    struct Runs;

    template <std::size_t Width>
    void run_rows(const LaneInputs& inputs, double* scratch, double* out) const;

    std::size_t width_;
    Run run_;
    std::size_t most_operands_ = 0;
    std::vector<double> constants_;
    std::vector<Operation> operations_;
    std::vector<Row> operands_, results_;
};

} // namespace episolve
