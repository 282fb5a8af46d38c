// What depends on parameters alone, computed once for each change of them.
#pragma once

#include "expr/graph.hpp"

#include <cstdint>
#include <span>
#include <vector>

namespace episolve::kernel {

class Hoisted {
public:
    /// Parameters and results are rows of `width` values.
    Hoisted(const Graph& graph, std::span<const NodeId> results, std::size_t width);

    [[nodiscard]] std::vector<double> make_scratch() const;
    void run(const double* parameters, std::vector<double>& scratch, double* out) const;

private:
    /// A row of the parameters, or of the scratch.
    struct Row {
        std::uint32_t index = 0;
        bool is_parameter = false;
    };
    struct Operation {
        Op op = Op::constant;
        std::uint32_t target = 0;
        /// A range of `operands_`.
        std::uint32_t first = 0, count = 0;
    };

    template <std::size_t FixedWidth>
    void run_rows(const double* parameters, std::vector<double>& scratch, double* out) const;

    std::size_t width_;
    std::size_t most_operands_ = 0;
    std::vector<double> constants_;
    std::vector<Operation> operations_;
    std::vector<Row> operands_, results_;
};

} // namespace episolve::kernel
