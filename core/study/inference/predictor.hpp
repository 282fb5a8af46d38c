// What a model predicts for a fit's observations, and how that responds to the estimates.
#pragma once

#include "numerics/matrix.hpp"
#include "solve/solver.hpp"
#include "study/context.hpp"
#include "study/inference/observables.hpp"
#include "study/inference/request.hpp"
#include "study/inference/sensitivity.hpp"

#include <memory>
#include <span>
#include <string>
#include <vector>

namespace episolve {

/// A model whose observations respond to some inputs, compiled once for all threads.
class ResponseModel {
public:
    /// Slopes are found for the first `followed` inputs. Every solve starts at `from`.
    ResponseModel(ObservedModel observed, std::vector<SlotId> inputs, std::size_t followed,
                  MethodChoice method, double from, const Context& context);

    [[nodiscard]] const CompiledModel& compiled() const { return compiled_; }
    /// Slopes are exact forward sensitivities; for a model that is opaque, delayed or fractional
    /// they are central differences.
    [[nodiscard]] bool is_exact() const;
    /// Sets those of the slots that the inputs decide.
    void load(std::span<const double> inputs, std::span<double> slots) const;

private:
    friend class Predictor;

    std::vector<SlotId> inputs_;
    std::size_t followed_;
    TangentModel tangent_;
    /// The observations, and then their changes along one direction after another.
    std::vector<NodeId> readings_;
    CompiledModel compiled_;
    MethodChoice method_;
    double from_;
    const Registry& registry_;
};

/// One of the model's observations, over an interval.
struct Query {
    std::size_t observation = 0;
    Interval interval{};
};

struct Prediction {
    /// One for each query.
    std::vector<double> means;
    /// A row for each query, and a column for each input that is followed.
    Matrix slopes;
};

/// Answers the same queries for one set of inputs after another. One for each thread.
class Predictor {
public:
    /// The model must outlive it. The queries may come in any order.
    Predictor(const ResponseModel& model, std::span<const Query> queries);
    ~Predictor();
    Predictor(const Predictor&) = delete;
    Predictor& operator=(const Predictor&) = delete;

    /// Valid until the next call, or null if the solve fails. Inputs that need far more steps than
    /// the first that were solved also fail.
    const Prediction* predict(std::span<const double> inputs);

    [[nodiscard]] std::size_t solves() const { return solves_; }
    /// Both are of the last solve.
    [[nodiscard]] const std::string& failure() const { return failure_; }
    [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }

private:
    class Reader;

    bool solve(std::span<const double> inputs);
    bool take_differences(std::span<const double> inputs);

    const ResponseModel& model_;
    std::unique_ptr<Reader> reader_;
    JumpCondition jumps_;
    Solver solver_;
    std::vector<double> slots_;
    Prediction prediction_;
    std::size_t solves_ = 0;
    bool has_step_limit_ = false;
    std::string failure_;
    std::vector<std::string> warnings_;
};

} // namespace episolve
