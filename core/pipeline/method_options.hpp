// A method's options, to and from the words of a pipeline.
#pragma once

#include "pipeline/scenario.hpp"
#include "registry/default_method.hpp"
#include "registry/method.hpp"
#include "table/table.hpp"

#include <vector>

namespace episolve {

/// Throws InputError for an unknown option, or a value of another type or out of range.
void read_option(MethodChoice& method, const Written& name, const YamlNode& value,
                 const Scenario& scenario);

/// Those that are set, defaults included.
std::vector<NamedText> options_in_words(const MethodChoice& method);

} // namespace episolve
