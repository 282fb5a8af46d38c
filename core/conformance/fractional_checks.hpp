// What a method that declares fractional problems must also do.
#pragma once

#include "conformance/check.hpp"

#include <functional>
#include <vector>

namespace episolve {

/// `defaults` loads the method. Each check is skipped unless it declares the kind.
std::vector<Check> fractional_checks(const std::function<MethodChoice()>& defaults);

} // namespace episolve
