// One run: a method on a scenario, perhaps with some values changed.
#pragma once

#include "study/scenario.hpp"
#include "study/study.hpp"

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
    /// Of a random run.
    std::uint64_t seed = 1;

    /// The scenario's model, with the estimates that it uses and then the changes.
    [[nodiscard]] ModelSpec spec(const Study& study) const;
    [[nodiscard]] CompiledModel compile(const Study& study) const;
    [[nodiscard]] bool has_problem_of(const PlannedRun& other) const {
        return scenario == other.scenario && changes_label == other.changes_label;
    }
};

/// Those that are set, defaults included.
std::vector<NamedText> options_in_words(const MethodChoice& method);

} // namespace episolve
