// Keeps in the results one description of each model that a pipeline solves.
#pragma once

#include "table/results.hpp"

#include <string>
#include <vector>

namespace episolve {

/// For a table's Origin.
struct RecordedModel {
    std::string id;
    std::vector<NamedText> changed;
};

/// Adds a description, unless one is there that differs only in parameters and initial values.
RecordedModel record_model(Results& results, const std::string& name, ModelDescription description);

} // namespace episolve
