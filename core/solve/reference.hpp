// The host's own choices among the installed methods: for a reference, and where none is named.
#pragma once

#include "registry/method.hpp"
#include "solve/compiled_model.hpp"

#include <array>
#include <optional>

namespace episolve {

class Registry;

enum class ReferenceKind { default_method, nonstiff, stiff };

/// In the order in which to try them.
inline constexpr std::array reference_kinds{ReferenceKind::default_method, ReferenceKind::nonstiff,
                                            ReferenceKind::stiff};

/// The adaptive method of that kind that can run the model, or nothing. A bundled one goes before
/// a stranger's. It is set to `rtol`, or else as tight as it can hold.
std::optional<MethodChoice> reference_method(const Registry& registry, const CompiledModel& model,
                                             ReferenceKind kind, double rtol = 0);

/// The default method, or for an opaque model one that can run it. For a problem that is not
/// ordinary it is the first that declares that kind, and adaptive if any is. It is replaceable.
/// Throws InputError at `place` if the default method is needed and missing.
MethodChoice automatic_method(const Registry& registry, const Model& model, const Place& place);

/// Does nothing for a NaN, or if the method has no real option of that name.
void set_within_bounds(MethodChoice& method, const char* name, double value);

} // namespace episolve
