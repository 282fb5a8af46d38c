// Finds the like operations of a scalar program, so that they can run side by side.
#pragma once

#include "kernel/program.hpp"

#include <span>
#include <vector>

namespace episolve::kernel {

/// A program whose variables lie in blocks: neighbours of one rule, none of which needs another.
/// As far as the model has vectors, a block's operands are neighbours too, however it was written.
struct Blocks {
    /// Without the variables that no output needs.
    Program program;
    /// Where each block ends. The first begins after the states.
    std::vector<VariableId> ends;
    /// The model's state that each of the program's is. Empty if they are in the same order.
    std::vector<VariableId> states;
};

/// `runs` are the lengths of the vectors that the outputs are known to form, and add up to them.
Blocks find_blocks(Program program, std::span<const std::size_t> runs);

/// For a program whose outputs are its states' rates. Where they repeat in a pattern, as in a model
/// that is written patch by patch, like states are first brought together. Such blocks cannot be
/// packed.
Blocks find_blocks_by_pattern(Program program);

} // namespace episolve::kernel
