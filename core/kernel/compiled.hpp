// Picks the fastest way to run a request, and compiles it.
#pragma once

#include "kernel/code.hpp"
#include "kernel/lane_interpreter.hpp"

#include <memory>

namespace episolve::kernel {

struct Compiled {
    KernelPath path;
    Layout layout;
    /// What depends on parameters alone, and is computed once for each change of them.
    LaneInterpreter coefficients;
    std::unique_ptr<Code> code;
};

/// `order` is 0 for a function.
Compiled compile(const KernelRequest& request, std::size_t order, Lanes lanes);

} // namespace episolve::kernel
