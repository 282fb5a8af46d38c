#include "solve/reference.hpp"

#include "registry/default_method.hpp"
#include "registry/registry.hpp"

#include <algorithm>
#include <utility>

namespace episolve {
namespace {

std::shared_ptr<const MethodPlugin> method_of_kind(const Registry& registry,
                                                   const CompiledModel& model, ReferenceKind kind) {
    const auto suits = [&](const MethodPlugin& method) {
        return method.has_flag(EPISOLVE_ADAPTIVE) && method.option("rtol") != nullptr &&
               !(model.is_opaque() && method.has_flag(EPISOLVE_NEEDS_GRAPH));
    };
    if (kind == ReferenceKind::default_method) {
        try {
            const auto method = registry.method({default_method_name});
            return suits(*method) ? method : nullptr;
        } catch (const InputError&) {
            return nullptr; // It has been removed, and another kind may serve.
        }
    }
    const auto merit = [](const MethodPlugin& method) {
        return std::pair(method.info.origin == PluginOrigin::bundled, method.table.order);
    };
    std::shared_ptr<const MethodPlugin> best;
    for (const std::shared_ptr<const MethodPlugin>& method : registry.methods()) {
        if (suits(*method) && method->info.name != default_method_name &&
            method->has_flag(EPISOLVE_STIFF) == (kind == ReferenceKind::stiff) &&
            (!best || merit(*method) > merit(*best))) {
            best = method;
        }
    }
    return best;
}

/// A series reaches round-off, and an implicit method's Newton iteration stalls well before.
double tightest_rtol(const MethodPlugin& method) {
    if (method.has_flag(EPISOLVE_STIFF)) {
        return 1e-12;
    }
    return method.has_flag(EPISOLVE_NEEDS_GRAPH) ? 1e-15 : 1e-13;
}

void set_tolerance(MethodChoice& method, const char* name, double value) {
    const episolve_option* option = method.method().option(name);
    if (option != nullptr && option->type == EPISOLVE_OPTION_REAL) {
        method.set({name}, std::clamp(value, option->minimum, option->maximum));
    }
}

} // namespace

std::optional<MethodChoice> reference_method(const Registry& registry, const CompiledModel& model,
                                             ReferenceKind kind, double rtol) {
    const std::shared_ptr<const MethodPlugin> plugin = method_of_kind(registry, model, kind);
    if (!plugin) {
        return std::nullopt;
    }
    MethodChoice method(plugin);
    set_tolerance(method, "rtol", std::max(rtol, tightest_rtol(*plugin)));
    set_tolerance(method, "atol", std::min(1e-20, method.value("atol")));
    return method;
}

} // namespace episolve
