// What this process may use of its machine.
#pragma once

#include "kernel/kernel.hpp"

#include <cstddef>

namespace episolve {

/// The one that EPISOLVE_KERNEL names, or else the best. Throws InputError.
KernelKind chosen_kernel();

/// Only those that the process may run on, which under MPI or in a container can be few.
std::size_t available_cores();

} // namespace episolve
