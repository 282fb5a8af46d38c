// Cuts a piece wherever a comparison in an expression turns: also one in `if`, `abs`, `min` or
// `max`; and before each narrow feature.
#pragma once

#include "solve/compiled_model.hpp"
#include "solve/feature_guard.hpp"
#include "solve/roots.hpp"

#include <array>
#include <memory>
#include <span>
#include <vector>

namespace episolve {

struct SmoothPart {
    double from = 0;
    double to = 0;
    /// At the very ends, rounding decides a comparison. From `first` to `last` it is on its side.
    double first = 0;
    double last = 0;
};

/// One for each thread and expression. The model must outlive it.
class SmoothParts final : private Curves {
public:
    SmoothParts(const CompiledModel& model, NodeId expression);

    void set_slots(std::span<const double> slots);
    /// They cover the piece in order, and are valid until the next call.
    std::span<const SmoothPart> of(const Piece& piece);

private:
    /// The present comparison's value at t, and then its two operands.
    std::array<double, 3> compared_at(double t);
    void evaluate(double t, double* values) override;
    void cut(const SmoothPart& part);
    /// The time nearest to `end`, short of `middle`, at which the comparison is as it is there.
    double on_side_of(double middle, double end);

    FeatureGuard guard_;
    /// Each comes after those within its operands, so that it is searched where it is smooth.
    std::vector<std::unique_ptr<Evaluator>> comparisons_;

    RootFinder roots_;
    const Piece* piece_ = nullptr;
    Evaluator* comparison_ = nullptr;
    std::vector<double> y_;
    std::vector<SmoothPart> parts_, uncut_;
};

} // namespace episolve
