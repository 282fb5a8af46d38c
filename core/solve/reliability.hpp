// Estimates a run's error by solving the problem again with a method that controls its own.
#pragma once

#include "solve/solver.hpp"

#include <memory>
#include <optional>
#include <span>
#include <string>

namespace episolve {

struct ErrorVerdict {
    /// The first time at which the error is estimated above 1% of a state's largest size.
    std::optional<double> unreliable_from{};
    /// Why the run is unreliable, or else a warning that it could not be checked, or nothing.
    std::string message{};
    /// Of a reliable run that was compared to its end: the largest error as a share of the most
    /// that is allowed.
    std::optional<double> error{};
};

/// One for each thread. It can serve one run after another: solve with `observer()`, then `judge`.
class ErrorEstimate {
public:
    /// The model, the method and the registry must outlive it. `times` are the output times, if
    /// there are any; runs are compared at those and at others spread over the span.
    ErrorEstimate(const CompiledModel& model, const MethodChoice& method, const Registry& registry,
                  TimeSpan span, std::span<const double> times = {});
    ~ErrorEstimate();
    ErrorEstimate(const ErrorEstimate&) = delete;
    ErrorEstimate& operator=(const ErrorEstimate&) = delete;

    /// False where a tight tolerance is trusted, because the model is too large to solve twice.
    [[nodiscard]] bool is_worthwhile() const;
    Observer& observer();
    /// For a run from these slots. One that failed is judged as far as it came.
    ErrorVerdict judge(std::span<const double> slots, const SolveOutcome& outcome);

private:
    class Judge;
    std::unique_ptr<Judge> judge_;
};

} // namespace episolve
