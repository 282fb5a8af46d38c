#include "solve/bernstein.hpp"

#include <episolve/detail/tile.hpp>

#include <algorithm>
#include <array>
#include <cmath>

namespace episolve {
namespace {

/// A piece is screened as if it had the next of these degrees, for which the code is unrolled.
constexpr std::array<std::size_t, 6> screened_degrees{4, 8, 12, 17, 24, 47};
constexpr std::size_t screened_together = 4;

template <std::size_t Degree> constexpr std::array<double, Degree + 1> inverse_binomials() {
    std::array<double, Degree + 1> values{1};
    for (std::size_t k = 0; k < Degree; ++k) {
        values[k + 1] = values[k] * static_cast<double>(k + 1) / static_cast<double>(Degree - k);
    }
    return values;
}

/// Fills the screen from state `first` on. A tile may run past the last state.
template <class Tile, std::size_t Degree>
void screen_tile(const Piece& piece, double x, std::size_t first, PieceScreen& screen) {
    static constexpr std::array inverses = inverse_binomials<Degree>();
    const std::size_t states = piece.dimension();
    const std::size_t count = (piece.degree() + 1) * states;
    const auto term = [&, c = piece.raw().coefficients](std::size_t k) {
        const std::size_t at = k * states + first;
        if (at + screened_together <= count) {
            return Tile(c + at);
        }
        std::array<double, screened_together> last{};
        for (std::size_t j = at; j < count; ++j) {
            last[j - at] = c[j];
        }
        return Tile(last.data());
    };
    // The scaled terms are the forward differences of the coefficients that are sought.
    Tile differences[Degree];
    double power = 1;
#pragma GCC unroll 24
    for (std::size_t k = 0; k < Degree; ++k) {
        if (k < piece.degree()) {
            differences[k] = term(k + 1);
            differences[k].multiply((power *= x) * inverses[k + 1]);
        }
    }
    Tile coefficient = term(0);
    Tile low = coefficient;
    Tile high = coefficient;
    Tile most_rise;
    Tile least_rise;
    double* rises = &screen.rises[first * Degree];
#pragma GCC unroll 24
    for (std::size_t j = 0; j < Degree; ++j) {
        differences[0].store(rises + j * screened_together);
        most_rise.raise_to(differences[0]);
        least_rise.lower_to(differences[0]);
        coefficient.add(differences[0]);
        low.lower_to(coefficient);
        high.raise_to(coefficient);
#pragma GCC unroll 24
        for (std::size_t k = 1; k < Degree - j; ++k) {
            differences[k - 1].add(differences[k]);
        }
    }
    least_rise.multiply(-1.0);
    most_rise.lower_to(least_rise);
    const auto keep = [&](Tile& tile, std::vector<double>& values) {
        if (first + screened_together <= states) {
            return tile.store(&values[first]);
        }
        std::array<double, screened_together> last;
        tile.store(last.data());
        for (std::size_t i = first; i < states; ++i) {
            values[i] = last[i - first];
        }
    };
    keep(coefficient, screen.ends);
    keep(low, screen.lows);
    keep(high, screen.highs);
    keep(most_rise, screen.turns);
}

template <std::size_t Choice = 0>
bool screen_states(const Piece& piece, double x, PieceScreen& screen) {
    if constexpr (Choice == screened_degrees.size()) {
        return false;
    } else if (constexpr std::size_t degree = screened_degrees[Choice]; piece.degree() > degree) {
        return screen_states<Choice + 1>(piece, x, screen);
    } else {
        screen.rise_count = degree;
        screen.rises.resize((piece.dimension() + screened_together) * degree);
        auto work = [&]<class Vector>(detail::VectorTag<Vector>) {
            for (std::size_t i = 0; i < piece.dimension(); i += screened_together) {
                screen_tile<detail::Tile<Vector, screened_together>, degree>(piece, x, i, screen);
            }
        };
        detail::has_wide_vectors() ? detail::on_wide_vectors(work)
                                   : detail::on_narrow_vectors(work);
        return true;
    }
}

/// Newton's method on the slope, within a bracket at whose low end that has the given sign.
std::optional<double> root_of_slope(const Piece& piece, std::size_t state, double x,
                                    ValueRange bracket, bool rises) {
    const double* c = piece.raw().coefficients + state;
    const double length = bracket.high - bracket.low;
    for (int iteration = 0; iteration < 12; ++iteration) {
        double slope = 0;
        double curvature = 0;
        for (auto k = static_cast<int>(piece.degree()); k > 0; --k) {
            curvature = curvature * x + slope;
            slope = slope * x + k * c[static_cast<std::size_t>(k) * piece.dimension()];
        }
        const double next = x - slope / curvature;
        if (std::abs(next - x) <= 1e-9 * length) {
            return std::clamp(next, bracket.low, bracket.high);
        }
        ((slope > 0) == rises ? bracket.low : bracket.high) = x;
        x = bracket.low < next && next < bracket.high ? next : (bracket.low + bracket.high) / 2;
    }
    return std::nullopt;
}

} // namespace

bool screen_in_bernstein_basis(const Piece& piece, double x_end, PieceScreen& screen) {
    // The power must stay normal even over a binomial coefficient.
    const auto exponent =
        static_cast<std::size_t>(std::abs(std::isnormal(x_end) ? std::ilogb(x_end) : 1000));
    return (exponent + 1) * piece.degree() < 970 && screen_states(piece, x_end, screen);
}

std::optional<double> only_turn_in(const Piece& piece, double x_end, const PieceScreen& screen,
                                   std::size_t state) {
    const std::size_t place = state % screened_together;
    const double* rises = &screen.rises[(state - place) * screen.rise_count + place];
    int changes = 0;
    double share = 0;
    for (std::size_t j = 0; j < screen.rise_count; ++j) {
        const double rise = rises[j * screened_together];
        if (rise == 0) {
            return std::nullopt;
        }
        if (const double before = j == 0 ? rise : rises[(j - 1) * screened_together];
            (before > 0) != (rise > 0)) {
            ++changes;
            share = (static_cast<double>(j - 1) + before / (before - rise)) /
                    static_cast<double>(screen.rise_count - 1);
        }
    }
    return changes == 1 ? root_of_slope(piece, state, share * x_end, {0, x_end}, rises[0] > 0)
                        : std::nullopt;
}

} // namespace episolve
