// The keys `data`, `by` and `given` of a fit, read into series.
#pragma once

#include "pipeline/yaml.hpp"
#include "study/inference/request.hpp"

#include <vector>

namespace episolve {

/// Fills the request's series, and adds to its warnings. It has its columns, in the order of the
/// step's `observe`, and `is_increase` tells which of those hold an increase.
void read_fit_data(FitRequest& request, const YamlNode& step, const std::vector<bool>& is_increase);

} // namespace episolve
