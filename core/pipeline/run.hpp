// One run of a solve step: as it is planned, and as it turned out.
#pragma once

#include "pipeline/scenario.hpp"
#include "pipeline/session.hpp"
#include "solve/record.hpp"

#include <memory>
#include <string>
#include <vector>

namespace episolve {

struct PlannedRun {
    std::string id;
    /// The id of its step, which is also the run's unless the step varies something.
    std::string step;
    std::shared_ptr<const Scenario> scenario;
    std::shared_ptr<const TimeGrid> grid;
    MethodChoice method;
    /// The varied parameters and initial values.
    std::vector<NamedValue> changes{};
    /// All that is varied, as it stands in the id.
    std::vector<NamedText> varied{};
    /// Two runs with one scenario solve the same problem if these are equal too.
    std::string changes_label{};

    /// The scenario's model, with the estimates that it uses and then the changes.
    [[nodiscard]] ModelSpec spec(const Session& session) const;
    [[nodiscard]] Model compile(const Session& session) const;
    [[nodiscard]] bool has_problem_of(const PlannedRun& other) const {
        return scenario == other.scenario && changes_label == other.changes_label;
    }
};

struct SolvedRun {
    RunStatus status = RunStatus::failed;
    double seconds = missing;
    /// For each state. It may be empty.
    std::vector<double> max_residuals{};
    /// In the session's results. Null if the run could not start.
    const Table* trajectory = nullptr;
};

} // namespace episolve
