// The language's functions of one number, each in terms of the graph's few operations, so that
// every kernel and every plugin can evaluate, expand and differentiate them.
#pragma once

#include "expr/scalar.hpp"

#include <span>
#include <string_view>

namespace episolve {

struct ElementaryFunction {
    std::string_view name;
    /// Good to a few units in the last place.
    Scalar (*make)(Scalar x) = nullptr;
    /// If given, for an argument that is a plain number.
    double (*value)(double x) = nullptr;
};

std::span<const ElementaryFunction> elementary_functions();

/// floor(x) from comparisons alone, for where no switch keeps track of it.
Scalar floor_by_bisection(Scalar x);

} // namespace episolve
