// The next-generation matrix F V^-1 as nodes of the graph, in as small a form as can be seen.
#pragma once

#include "model/infection/infections.hpp"

#include <cstddef>
#include <cstdint>
#include <vector>

namespace episolve {

struct GenerationBlock {
    /// Square, row by row.
    std::vector<std::vector<NodeId>> matrix;
    /// The first state in which its infections begin.
    std::uint32_t entry = 0;
};

struct GenerationBlocks {
    /// The irreducible diagonal blocks of a matrix with the nonzero eigenvalues of F V^-1. Those
    /// that are always zero are left out.
    std::vector<GenerationBlock> blocks;
    /// Rates of leaving infected states. The blocks have a meaning while all are positive.
    std::vector<NodeId> pivots;
};

/// Taken `at_a_trace`, so as functions of the slots, the time and the states. Throws NoThreshold,
/// also if that would take more than `most_operations`.
GenerationBlocks generation_blocks(const Model& model, Graph& graph, const Infections& infections,
                                   std::size_t most_operations);

} // namespace episolve
