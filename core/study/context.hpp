// All that a study takes from its host.
#pragma once

#include "base/interrupt.hpp"
#include "kernel/kernel.hpp"

#include <cstddef>

namespace episolve {

class Cluster;
class Registry;

/// Studies under different contexts do not touch each other. The host owns what this points to.
struct Context {
    const Registry& registry;
    /// Cancels the work and shows its progress. May be null.
    Supervisor* supervisor = nullptr;
    /// At least 1.
    std::size_t threads = 1;
    KernelKind kernel = default_kernel_kind();
    /// Other processes that help with sweeps. May be null.
    Cluster* cluster = nullptr;
};

} // namespace episolve
