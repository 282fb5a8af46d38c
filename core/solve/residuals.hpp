// How far the pieces are from satisfying the equations.
#pragma once

#include "solve/equations.hpp"
#include "solve/observer.hpp"

#include <memory>
#include <span>
#include <vector>

namespace episolve {

class IntegralResiduals;

/// Measures |p' - f(t, p)| for others, and as an observer on and between the steps. It keeps each
/// state's largest value of all that it has measured. Of a fractional problem, it measures the
/// residuals of the integral equation instead, and must observe the whole run.
class Residuals : public Observer {
public:
    Residuals(const CompiledModel& model, const SlotValues& slots);
    ~Residuals() override;

    /// Whether they have the unit of a state, and not of a rate.
    [[nodiscard]] bool are_integral() const { return integral_ != nullptr; }

    /// Infinite where the rates are not finite. Valid until the next call.
    std::span<const double> at(const Piece& piece, double t);
    [[nodiscard]] const std::vector<double>& largest() const { return largest_; }

    void begin(TimeSpan span, std::span<const double> y) override;
    void piece(const Piece& piece) override;

private:
    Equations equations_;
    std::unique_ptr<IntegralResiduals> integral_;
    std::vector<double> y_, slopes_, residuals_, largest_;
    /// Where within a piece it is measured.
    std::vector<double> shares_;
    std::size_t pieces_ = 0;
    std::size_t next_measured_ = 0;
};

} // namespace episolve
