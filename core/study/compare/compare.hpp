// The errors of a study's earlier runs against a reference.
#pragma once

#include "study/compare/errors.hpp"

#include <memory>
#include <string>
#include <vector>

namespace episolve {

struct CompareRequest {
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

void answer(const CompareRequest& request, Study& study);

} // namespace episolve
