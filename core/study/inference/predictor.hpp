// What a model predicts for a fit's observations, and how that responds to the estimates.
#pragma once

#include "numerics/matrix.hpp"
#include "solve/solver.hpp"
#include "study/inference/observables.hpp"
#include "study/inference/sensitivity.hpp"

#include <optional>
#include <span>
#include <string>
#include <vector>

namespace episolve {

/// Observation c at time k is row c * times + k.
struct Prediction {
    std::vector<double> means;
    /// A column for each estimate.
    Matrix slopes;
};

/// Slopes are exact forward sensitivities; for an opaque model alone they are central differences.
class Predictor {
public:
    /// Every solve starts at `from`.
    Predictor(ObservedModel observed, std::vector<SlotId> estimated, const MethodChoice& method,
              double from, const Registry* registry = nullptr,
              KernelKind kind = default_kernel_kind());

    /// The times rise from `from` on. An increase runs from the time before, and the first from
    /// `from`. Gives nothing if the solve fails.
    std::optional<Prediction> predict(std::span<const double> values,
                                      const std::vector<double>& times);

    [[nodiscard]] bool is_smooth() const { return compiled_.is_smooth(); }
    [[nodiscard]] bool is_exact() const { return !compiled_.is_opaque(); }
    [[nodiscard]] std::size_t solves() const { return solves_; }
    /// Both are of the last solve.
    [[nodiscard]] const std::string& failure() const { return failure_; }
    [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }

private:
    class Reader;

    std::optional<Prediction> solve(std::span<const double> values,
                                    const std::vector<double>& times);

    std::vector<SlotId> estimated_;
    TangentModel tangent_;
    /// The observations, and then their changes along one direction after another.
    std::vector<NodeId> readings_;
    CompiledModel compiled_;
    JumpCondition jumps_;
    Solver solver_;
    double from_;
    std::size_t solves_ = 0;
    bool has_step_limit_ = false;
    std::string failure_;
    std::vector<std::string> warnings_;
};

} // namespace episolve
