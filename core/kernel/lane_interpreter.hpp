// Nodes in several lanes at once, without compiling them: for what is needed only now and then,
// such as a kernel's hoisted coefficients or an event's values.
#pragma once

#include "expr/graph.hpp"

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
    LaneInterpreter(const Graph& graph, std::span<const NodeId> results, std::size_t width);

    [[nodiscard]] std::vector<double> make_scratch() const;
    /// Writes a row of `width` values for each result.
    void run(const LaneInputs& inputs, std::vector<double>& scratch, double* out) const;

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

    template <std::size_t FixedWidth>
    void run_rows(const LaneInputs& inputs, std::vector<double>& scratch, double* out) const;

    std::size_t width_;
    std::size_t most_operands_ = 0;
    std::vector<double> constants_;
    std::vector<Operation> operations_;
    std::vector<Row> operands_, results_;
};

} // namespace episolve
