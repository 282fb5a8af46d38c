#include "process/machine.hpp"

#include "base/error.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstdlib>
#include <thread>

#include <sched.h>

namespace episolve {

KernelKind chosen_kernel() {
    const char* forced = std::getenv("EPISOLVE_KERNEL");
    if (forced == nullptr || *forced == 0) {
        return default_kernel_kind();
    }
    for (const KernelKind kind : {KernelKind::avx512, KernelKind::avx2, KernelKind::portable}) {
        if (forced != name_of(kind)) {
            continue;
        }
        if (!is_supported(kind)) {
            throw InputError(
                {}, fmt::format("EPISOLVE_KERNEL is {}, which this processor lacks", forced));
        }
        return kind;
    }
    throw InputError({},
                     fmt::format("EPISOLVE_KERNEL is '{}'; use portable, avx2 or avx512", forced));
}

std::size_t available_cores() {
    cpu_set_t cores;
    return sched_getaffinity(0, sizeof cores, &cores) == 0
               ? static_cast<std::size_t>(CPU_COUNT(&cores))
               : std::max(1U, std::thread::hardware_concurrency());
}

} // namespace episolve
