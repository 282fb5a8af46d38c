// A checked compare step.
#pragma once

#include "pipeline/step.hpp"
#include "pipeline/steps/compare_errors.hpp"

#include <memory>
#include <string>
#include <vector>

namespace episolve {

struct ComparePlan {
    struct Subject {
        std::shared_ptr<const PlannedRun> run;
        std::vector<std::string> columns;
    };
    struct Expectation {
        const ErrorMeasureName* measure;
        double bound;
    };

    std::string id;
    std::vector<Subject> subjects;
    /// With neither of these two, the reference is computed.
    std::shared_ptr<const PlannedRun> reference;
    std::vector<Definition> exact;
    std::vector<Expectation> expectations;
};

std::vector<Key> compare_keys();
ComparePlan read_compare_plan(StepReader& reader);

} // namespace episolve
