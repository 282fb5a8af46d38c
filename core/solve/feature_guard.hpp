// Keeps a step from passing over a narrow pulse or window unseen.
//
// Far from its centre, exp(-((t - 2000)/3)^2) is zero with all its derivatives, so no error
// estimate can warn of it. Its *argument* is plain to see. Each steep function is therefore given
// an exponent w, the logarithm of its size:
//
//     exp(x)       x                        a pulse, which matters as w rises
//     x^p          p log|x|                 likewise
//     tanh(x)      2x                       a ramp, which matters as w nears 0 from either side
//     1/(x + y)    log|y| - log|x|          likewise
//
// Within one step, w may come only so much nearer to where it matters, and may not rise far above
// its values at both ends. Whatever the function does inside a step then shows at an end, where
// every method looks. Bounds arithmetic bounds w, so that no sampling can miss it.
#pragma once

#include "solve/enclosure.hpp"

#include <span>
#include <vector>

namespace episolve {

/// One for each thread.
class FeatureGuard {
public:
    /// Guards the steep functions within these expressions. The graph must outlive it.
    FeatureGuard(const Graph& graph, std::span<const NodeId> expressions);

    /// Whether there is nothing to guard, as in most models.
    [[nodiscard]] bool empty() const { return features_.empty(); }
    /// Call before the first use, and whenever a slot has changed.
    void set_slots(std::span<const double> slots) { enclosure_.set_slots(slots); }

    /// How far a step from a may reach, up to b. The states are those of the piece, which may be
    /// null if none is read. In lanes, state i is the piece's i * stride.
    double safe_end(const Piece* piece, double a, double b, std::size_t stride = 1);

private:
    struct Feature {
        Op op;
        /// Of the present step: w at its start, and the most that sign * w may become.
        double start = 0;
        double sign = 1;
        double limit = 0;

        [[nodiscard]] bool is_ramp() const { return op == Op::tanh || op == Op::divide; }
    };

    /// Returns two operands for each feature that it adds.
    std::vector<NodeId> find_features(const Graph& graph, std::span<const NodeId> expressions);
    void enclose(double a, double b);
    [[nodiscard]] ValueRange exponent(std::size_t feature) const;
    /// By how much any feature passes its limit in what was last enclosed.
    [[nodiscard]] double excess() const;
    double first_excess(double a, double b);

    std::vector<Feature> features_;
    Enclosure enclosure_;
    const Piece* piece_ = nullptr;
    std::size_t stride_ = 1;
    std::vector<ValueRange> states_;
    std::vector<double> highest_;
    /// Each state in powers of t - from. Made only when a part of the piece is enclosed.
    std::vector<std::vector<double>> powers_;
};

} // namespace episolve
