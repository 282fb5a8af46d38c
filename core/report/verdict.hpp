// The few sentences that open a report.
#pragma once

#include "report/overview.hpp"

#include <string>
#include <vector>

namespace episolve::report {

struct Statement {
    Finding::Level level = Finding::Level::note;
    /// "Most accurate", "Failed".
    std::string topic{};
    /// A label, and so it may hold mathematics.
    std::string text{};
};

/// How runs and steps are called: as the user types them, or as readers are to see them.
enum class Naming { ids, labels };

/// Failures first, then the most accurate and the fastest run, unreliable runs, and findings.
std::vector<Statement> verdict_of(const Overview& overview, Naming naming);

} // namespace episolve::report
