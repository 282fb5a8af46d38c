// The record of what made a set of results.
#pragma once

#include "pipeline/plan.hpp"

#include <string>
#include <string_view>
#include <vector>

namespace episolve {

std::string_view program_version();

/// Writes out the times, parameters and initial values in force, among a pipeline's or a step's
/// entries. Tables and arrays stay as the entries give them.
void fill_in_scenario(std::vector<YamlEntry>& entries, const Scenario& scenario);

/// The text of a JSON object: the program, the plugins, the kernel kind and the pipeline.
std::string provenance_of(const Plan& plan, KernelKind kernel);
/// Adds the methods that have run though no step names them, as for an estimate of the error.
void update_provenance(Study& study);

} // namespace episolve
