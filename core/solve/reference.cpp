#include "solve/reference.hpp"

#include "registry/default_method.hpp"
#include "registry/registry.hpp"
#include "solve/kinds.hpp"

#include <algorithm>
#include <cmath>

namespace episolve {
namespace {

std::shared_ptr<const MethodPlugin> method_of_kind(const Registry& registry, const Model& model,
                                                   ReferenceKind kind) {
    const unsigned unsuitable = model.opaque.function != nullptr ? EPISOLVE_NEEDS_GRAPH : 0;
    if (const unsigned posed = problem_kind(model); posed != EPISOLVE_ORDINARY) {
        const bool has_reference = kind == ReferenceKind::default_method && posed != EPISOLVE_NOISY;
        return has_reference ? registry.first_method(EPISOLVE_ADAPTIVE, unsuitable, posed)
                             : nullptr;
    }
    if (kind == ReferenceKind::stiff) {
        return registry.first_method(EPISOLVE_ADAPTIVE | EPISOLVE_STIFF, unsuitable);
    }
    if (kind == ReferenceKind::nonstiff) {
        // What has stopped the default method would stop any other that works from the series.
        return registry.first_method(EPISOLVE_ADAPTIVE, EPISOLVE_STIFF | EPISOLVE_NEEDS_GRAPH);
    }
    try {
        const auto method = registry.method({default_method_name});
        return method->has_flag(EPISOLVE_ADAPTIVE) && !method->has_flag(unsuitable) ? method
                                                                                    : nullptr;
    } catch (const InputError&) {
        return nullptr; // It has been removed, and another kind may serve.
    }
}

/// A series reaches round-off, and an implicit method's Newton iteration stalls well before.
double tightest_rtol(const MethodPlugin& method) {
    if (method.has_flag(EPISOLVE_STIFF)) {
        return 1e-12;
    }
    return method.has_flag(EPISOLVE_NEEDS_GRAPH) ? 1e-15 : 1e-13;
}

} // namespace

MethodChoice automatic_method(const Registry& registry, const Model& model, const Place& place) {
    std::shared_ptr<const MethodPlugin> other;
    if (const unsigned posed = problem_kind(model); posed != EPISOLVE_ORDINARY) {
        other = registry.first_method(EPISOLVE_ADAPTIVE, 0, posed);
        other = other ? other : registry.first_method(0, 0, posed);
    } else if (model.opaque.function != nullptr) {
        other = method_of_kind(registry, model, ReferenceKind::nonstiff);
    }
    MethodChoice choice(other ? other : registry.method({default_method_name, place}));
    choice.allow_replacement();
    return choice;
}

void set_within_bounds(MethodChoice& method, const char* name, double value) {
    const episolve_option* option = method.method().option(name);
    if (option != nullptr && option->type == EPISOLVE_OPTION_REAL && !std::isnan(value)) {
        method.set({name}, std::clamp(value, option->minimum, option->maximum));
    }
}

std::optional<MethodChoice> reference_method(const Registry& registry, const CompiledModel& model,
                                             ReferenceKind kind, double rtol) {
    const std::shared_ptr<const MethodPlugin> plugin =
        method_of_kind(registry, model.model(), kind);
    if (!plugin) {
        return std::nullopt;
    }
    MethodChoice method(plugin);
    set_within_bounds(method, "rtol", std::max(rtol, tightest_rtol(*plugin)));
    set_within_bounds(method, "atol", std::min(1e-20, method.value("atol")));
    return method;
}

} // namespace episolve
