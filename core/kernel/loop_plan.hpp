// A program's blocks as loops, whose work follows the couplings that the model has.
#pragma once

#include "kernel/blocks.hpp"

#include <cstdint>
#include <vector>

namespace episolve::kernel {

/// How many neighbours a loop takes at once.
inline constexpr std::size_t tile_size = 16;

/// Computes one order of `count` neighbouring variables from `first` on.
struct Loop {
    enum class Form : std::uint8_t {
        elementwise, ///< by `rule`, from the neighbours that begin at a, b and c
        gather,      ///< copies of the variables that `indices` lists
        stencil,     ///< linear combinations with the same `taps`; at least a tile of them
        sparse ///< any linear combinations: `indices` has each one's length and then its terms
    };
    /// A term of a stencil. Its variable and its weight are each either one for all the
    /// combinations, or the first of a run of neighbours.
    struct Tap {
        VariableId variable = 0;
        bool variable_runs = false;
        bool weight_runs = false;
    };

    Form form = Form::elementwise;
    VariableId first = 0;
    std::uint32_t count = 0;
    Rule rule = Rule::linear;
    Op op = Op::constant;
    VariableId a = 0, b = 0, c = 0;
    std::vector<std::uint32_t> indices{};
    std::vector<Tap> taps{};
    /// Where its weights begin.
    std::size_t weights = 0;
};

/// Neighbouring variables that are neighbouring outputs.
struct OutputRun {
    VariableId first = 0;
    std::uint32_t count = 0;
};

struct LoopPlan {
    std::vector<Loop> loops;
    /// The states first; gathered copies count too.
    std::size_t variables = 0;
    /// See `Blocks::states`.
    std::vector<VariableId> states;
    /// The outputs are in `output_runs` if those are long enough to pay, and otherwise in
    /// `outputs`.
    std::vector<OutputRun> output_runs;
    std::vector<VariableId> outputs;
    /// In the order in which the loops read them: for a stencil, by tile and then by tap. Its last
    /// tile overlaps the one before.
    std::vector<Coefficient> weights;
};

/// With lanes, which fill the vector unit by themselves, there are no stencils.
LoopPlan plan_loops(const Blocks& blocks, bool has_lanes);

} // namespace episolve::kernel
