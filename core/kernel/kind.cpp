#include "kernel/kernel.hpp"

#include <initializer_list>

namespace episolve {

std::string_view name_of(KernelKind kind) {
    switch (kind) {
    case KernelKind::avx2: return "avx2";
    case KernelKind::avx512: return "avx512";
    default: return "portable";
    }
}

bool is_supported(KernelKind kind) {
#if defined(__x86_64__)
    if (kind == KernelKind::avx2) {
        return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
    }
    if (kind == KernelKind::avx512) {
        return __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl");
    }
#endif
    return kind == KernelKind::portable;
}

KernelKind default_kernel_kind() {
    for (const KernelKind kind : {KernelKind::avx512, KernelKind::avx2}) {
        if (is_supported(kind)) {
            return kind;
        }
    }
    return KernelKind::portable;
}

} // namespace episolve
