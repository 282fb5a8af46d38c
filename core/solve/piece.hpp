// A view of one polynomial piece of a solution.
#pragma once

#include <episolve/abi.h>

#include <cstddef>
#include <optional>
#include <vector>

namespace episolve {

struct ValueRange {
    double low = 0;
    double high = 0;
};

/// Cheap bounds on every state of a piece, made in one pass. They clear most states of the need
/// for a search.
struct PieceScreen {
    /// The values at the piece's end.
    std::vector<double> ends;
    /// Each state stays between these.
    std::vector<double> lows, highs;
    /// A state is monotone unless this is positive.
    std::vector<double> turns;
    /// For `Piece::only_turn`: so many numbers for each state, or none.
    std::size_t rise_count = 0;
    std::vector<double> rises;
};

/// It owns nothing: a piece given to an observer is valid during that call alone.
class Piece {
public:
    /// Coefficient k of state i is raw.coefficients[k * dimension + i]. The series of a
    /// fractional problem is in powers of (t - from)^exponent.
    Piece(const episolve_piece& raw, std::size_t dimension, double exponent = 1)
        : raw_(raw), dimension_(dimension), to_(raw.to), exponent_(exponent) {}

    [[nodiscard]] double from() const { return raw_.from; }
    /// Earlier than the method's own end if a switch cut the piece short.
    [[nodiscard]] double to() const { return to_; }
    [[nodiscard]] std::size_t degree() const { return raw_.degree; }
    [[nodiscard]] std::size_t dimension() const { return dimension_; }
    [[nodiscard]] double exponent() const { return exponent_; }
    [[nodiscard]] const episolve_piece& raw() const { return raw_; }
    void cut(double to) {
        to_ = to;
        screened_ = nullptr;
    }

    [[nodiscard]] double value(std::size_t state, double t) const;
    [[nodiscard]] double derivative(std::size_t state, double t) const;
    [[nodiscard]] double integral(std::size_t state, double a, double b) const;
    /// Both write every state.
    void values(double t, double* y) const;
    void derivatives(double t, double* dydt) const;

    /// Encloses the state's values, cheaply and not tightly.
    [[nodiscard]] ValueRange bounds(std::size_t state) const;
    /// The first caller's `room` serves all, and must be left alone while the piece is in use.
    const PieceScreen& screen(PieceScreen& room) const;
    /// The time at which the state turns, if the piece's screen shows that it does so just once.
    [[nodiscard]] std::optional<double> only_turn(std::size_t state) const;
    /// A cheap test, which may say no for a state that is monotone.
    [[nodiscard]] bool surely_monotone(std::size_t state) const;
    /// The state's coefficients in powers of (t - from)^exponent.
    [[nodiscard]] std::vector<double> powers(std::size_t state) const;
    /// What those are powers of, at t.
    [[nodiscard]] double power_variable(double t) const;

private:
    episolve_piece raw_;
    std::size_t dimension_;
    double to_;
    double exponent_;
    mutable const PieceScreen* screened_ = nullptr;
};

} // namespace episolve
