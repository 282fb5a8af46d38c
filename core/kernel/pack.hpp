// Cuts a program's blocks into vectors, so that generated code runs a model's groups side by side.
#pragma once

#include "kernel/blocks.hpp"

#include <span>

namespace episolve::kernel {

/// The same program on vectors of `width` elements. It must have at least that many states and
/// outputs, whose runs of like ones have the given lengths. Coefficients are added to `graph`.
Program pack(Graph& graph, const Blocks& blocks, std::span<const std::size_t> state_runs,
             std::span<const std::size_t> output_runs, std::size_t width);

} // namespace episolve::kernel
