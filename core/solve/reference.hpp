// Which installed methods can say what the true solution is.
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
/// a stranger's, and then a higher order before a lower. It is set to `rtol`, or else as tight as
/// it can hold.
std::optional<MethodChoice> reference_method(const Registry& registry, const CompiledModel& model,
                                             ReferenceKind kind, double rtol = 0);

} // namespace episolve
