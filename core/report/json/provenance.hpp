// The provenance, which reports show without knowing its keys.
#pragma once

#include "table/table.hpp"

#include <map>
#include <string>
#include <vector>

namespace episolve::report {

/// The same JSON in one spelling, so that stored results are written again byte for byte.
std::string compact_json(const std::string& json);

struct Provenance {
    /// Each key but "pipeline", with its value on one line.
    std::vector<NamedText> facts;
    /// The pipeline as lines of YAML.
    std::vector<std::string> pipeline;
    /// The kind of each of its steps, such as "fit", by id.
    std::map<std::string, std::string> step_kinds;
};

Provenance provenance_of(const std::string& json);

} // namespace episolve::report
