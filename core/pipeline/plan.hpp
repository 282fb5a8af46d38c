// A pipeline, checked from end to end and ready to run.
#pragma once

#include "pipeline/step.hpp"

#include <memory>
#include <span>
#include <string>
#include <vector>

namespace episolve {

struct SkippedFile;

struct PlannedStep {
    std::string kind;
    /// Empty if the step claimed none.
    std::string id;
    std::unique_ptr<const Step> step;
};

struct Plan {
    std::string title;
    std::vector<PlannedStep> steps;
    /// The pipeline with every default filled in.
    YamlNode filled;
    std::vector<PluginInfo> plugins;
    std::vector<std::shared_ptr<const Scenario>> scenarios;
    /// Of the models, and of files that could not be loaded as plugins.
    std::vector<std::string> warnings;
};

/// A value given on the command line, which wins over the pipeline's own.
struct Override {
    Written name;
    Written value;
};

std::string warning_of(const SkippedFile& skipped);

/// The keys at the top of a pipeline, and all those of a step.
std::vector<Key> pipeline_keys();
std::vector<Key> step_keys(const StepKind& kind);

/// Throws InputError at the first fault.
Plan read_plan(const YamlNode& pipeline, std::span<const StepKind> kinds, const Registry& registry,
               std::span<const Override> overrides = {});

/// Records the provenance, then runs the steps in order. Only an interrupt ends it early.
void run_plan(const Plan& plan, Session& session);

} // namespace episolve
