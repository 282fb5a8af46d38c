// Signs that a run which looks well may be wrong.
#pragma once

#include "registry/method.hpp"
#include "solve/equations.hpp"
#include "solve/observer.hpp"
#include "solve/roots.hpp"

#include <string>
#include <vector>

namespace episolve {

/// Warns when a compartment of a flow model goes negative, and when a state sinks below the
/// method's `atol` and later grows.
class Alarms : public Observer {
public:
    Alarms(const Model& model, const SlotValues& slots, const MethodChoice& method);

    [[nodiscard]] std::vector<std::string> warnings() const;

    void begin(TimeSpan span, std::span<const double> y) override;
    void piece(const Piece& piece) override;

private:
    struct Watch {
        bool for_sign = false;
        bool for_depth = false;
        /// False for a state that is on its way up from zero, and so has not sunk.
        bool seeded = false;
        int steps_below = 0;
        double below_since = 0;
    };

    void watch_sign(std::size_t state, const Piece& piece, double noise);
    void watch_depth(std::size_t state, double t);
    [[nodiscard]] std::string cause_of_negative(std::size_t state, const Piece& piece,
                                                double t) const;

    const Model& model_;
    const SlotValues& slots_;
    double atol_;
    double start_ = 0;
    /// What rounding in the largest state so far could pass on to the others.
    double rounding_ = 0;
    std::vector<Watch> watches_;
    PieceScreen room_;
    /// Of the present piece.
    const PieceScreen* screen_ = nullptr;
    RootFinder finder_;
    std::vector<std::string> negative_, sunk_;
};

} // namespace episolve
