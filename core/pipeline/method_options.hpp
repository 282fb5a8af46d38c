// A method's options, from the words of a pipeline.
#pragma once

#include "pipeline/yaml.hpp"
#include "registry/default_method.hpp"
#include "registry/method.hpp"
#include "study/scenario.hpp"

#include <vector>

namespace episolve {

/// Throws InputError for an unknown option, or a value of another type or out of range.
void read_option(MethodChoice& method, const Written& name, const YamlNode& value,
                 const Scenario& scenario);

} // namespace episolve
