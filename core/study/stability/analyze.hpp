// R0 with its elasticities, the growth rate, and the equilibria.
#pragma once

#include "study/study.hpp"

namespace episolve {

struct AnalyzeRequest {
    std::string id;
    /// Its model is not opaque, and is taken as it stands at the start of time.
    std::shared_ptr<const Scenario> scenario;
};

void answer(const AnalyzeRequest& request, Study& study);

} // namespace episolve
