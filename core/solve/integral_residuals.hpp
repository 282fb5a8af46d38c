// The residuals of a fractional problem.
#pragma once

#include "solve/equations.hpp"
#include "solve/observer.hpp"

#include <episolve/fractional.hpp>

#include <optional>
#include <span>
#include <vector>

namespace episolve {

/// p(t) - p(start) - I f(t, p), without the jumps of events, where I is the fractional integral.
/// The residual of the derivative itself would tell nothing: at the start, that of any polynomial
/// in t is as large as the rate.
///
/// It integrates the rates along each piece, on panels that it halves until they are resolved.
class IntegralResiduals {
public:
    IntegralResiduals(const CompiledModel& model, const SlotValues& slots);

    void begin(TimeSpan span);
    /// Must meet every piece, in order; to meet the last one again does nothing. It raises each of
    /// `largest` to the most that it measures.
    void follow(const Piece& piece, std::span<double> largest);
    /// Their sizes, within the piece that was last followed.
    void at(double t, std::span<double> residuals) const;

private:
    struct Panel {
        double from = 0, to = 0;
        /// Of the residuals, in powers of the share of the panel.
        std::vector<double> coefficients;
    };

    /// False if the panel should be halved.
    bool measure(const Piece& piece, Panel& panel);

    const Model& model_;
    const SlotValues& slots_;
    Equations equations_;
    TimeSpan span_;
    std::optional<FractionalIntegral> integral_;
    std::vector<Panel> panels_;
    /// The residuals at the end of the last panel, and each state's largest size so far.
    std::vector<double> latest_, sizes_;
    std::vector<double> start_, y_, rates_, integrals_, rises_;
    std::vector<FractionalIntegral::Complex> components_;
};

} // namespace episolve
