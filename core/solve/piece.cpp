#include "solve/piece.hpp"

#include "solve/bernstein.hpp"

#include <episolve/detail/tile.hpp>

#include <algorithm>
#include <cmath>

namespace episolve {
namespace {

/// The variable that a piece's basis is written in, and its derivative by t.
struct LocalVariable {
    double x;
    double per_time;
};

/// The slope is infinite at the start, where that of a moment later stands in.
LocalVariable fractional_variable(double elapsed, double exponent) {
    return {std::pow(std::max(elapsed, 0.0), exponent),
            exponent * std::pow(std::max(elapsed, 1e-100), exponent - 1)};
}

inline LocalVariable local_variable(const Piece& piece, double t) {
    const episolve_piece& raw = piece.raw();
    if (raw.basis == EPISOLVE_POWERS) {
        return piece.exponent() == 1 ? LocalVariable{t - raw.from, 1}
                                     : fractional_variable(t - raw.from, piece.exponent());
    }
    const double length = raw.to - raw.from;
    const double unit = (t - raw.from) / length;
    return raw.basis == EPISOLVE_UNIT_POWERS ? LocalVariable{unit, 1 / length}
                                             : LocalVariable{2 * unit - 1, 2 / length};
}

/// The sum of term(k) x^k for k below `count`.
template <class Term> double power_sum(std::size_t count, double x, Term term) {
    double sum = 0;
    for (std::size_t k = count; k-- > 0;) {
        sum = sum * x + term(k);
    }
    return sum;
}

/// Clenshaw's sum over the polynomials that follow Chebyshev's recurrence from 1 and `second`:
/// x for the first kind, and 2x for the second.
template <class Term> double clenshaw_sum(std::size_t count, double x, double second, Term term) {
    if (count == 0) {
        return 0;
    }
    double b1 = 0;
    double b2 = 0;
    for (std::size_t k = count; k-- > 1;) {
        const double b0 = term(k) + 2 * x * b1 - b2;
        b2 = b1;
        b1 = b0;
    }
    return term(0) + second * b1 - b2;
}

/// The sum of weight(k) c_k x^k for each state. The odd and even terms are summed apart, which
/// halves the chain that each step of a run waits for.
template <class Weight>
void power_sums(const double* c, std::size_t states, std::size_t count, double x, Weight weight,
                double* y) {
    const auto sum = [&](auto& even, std::size_t i) {
        auto odd = even;
        std::size_t k = count - count % 2;
        if (k < count) {
            even.add_product(weight(k), c + k * states + i);
        }
        while (k > 0) {
            k -= 2;
            even.multiply(x * x);
            even.add_product(weight(k), c + k * states + i);
            odd.multiply(x * x);
            odd.add_product(weight(k + 1), c + (k + 1) * states + i);
        }
        even.add_product(x, odd);
        even.store(y + i);
    };
    auto work = [&]<class Vector>(detail::VectorTag<Vector>) {
        std::size_t first = detail::for_whole_tiles<Vector, detail::longest_tile>(0, states, sum);
        first = detail::for_whole_tiles<Vector, 4>(first, states, sum);
        first = detail::for_whole_tiles<detail::NarrowVector, 2>(first, states, sum);
        detail::for_whole_tiles<double, 1>(first, states, sum);
    };
    detail::has_wide_vectors() ? detail::on_wide_vectors(work) : detail::on_narrow_vectors(work);
}

} // namespace

double Piece::value(std::size_t state, double t) const {
    const double x = local_variable(*this, t).x;
    const auto term = [&](std::size_t k) { return raw_.coefficients[k * dimension_ + state]; };
    return raw_.basis == EPISOLVE_CHEBYSHEV ? clenshaw_sum(degree() + 1, x, x, term)
                                            : power_sum(degree() + 1, x, term);
}

double Piece::derivative(std::size_t state, double t) const {
    const auto [x, per_time] = local_variable(*this, t);
    const auto term = [&](std::size_t k) {
        return static_cast<double>(k + 1) * raw_.coefficients[(k + 1) * dimension_ + state];
    };
    return per_time * (raw_.basis == EPISOLVE_CHEBYSHEV ? clenshaw_sum(degree(), x, 2 * x, term)
                                                        : power_sum(degree(), x, term));
}

double Piece::integral(std::size_t state, double a, double b) const {
    const auto c = [&](std::size_t k) {
        return k <= degree() ? raw_.coefficients[k * dimension_ + state] : 0.0;
    };
    const auto primitive = [&](double t) {
        const auto [x, per_time] = local_variable(*this, t);
        if (raw_.basis != EPISOLVE_CHEBYSHEV) {
            const auto term = [&](std::size_t k) {
                return c(k) / (static_cast<double>(k) * exponent_ + 1);
            };
            return (t - raw_.from) * power_sum(degree() + 1, x, term);
        }
        const auto term = [&](std::size_t k) {
            return k == 0 ? 0
                          : ((k == 1 ? 2 : 1) * c(k - 1) - c(k + 1)) / static_cast<double>(2 * k);
        };
        return clenshaw_sum(degree() + 2, x, x, term) / per_time;
    };
    return primitive(b) - primitive(a);
}

void Piece::values(double t, double* y) const {
    if (raw_.basis == EPISOLVE_CHEBYSHEV) {
        for (std::size_t i = 0; i < dimension_; ++i) {
            y[i] = value(i, t);
        }
        return;
    }
    power_sums(
        raw_.coefficients, dimension_, degree() + 1, local_variable(*this, t).x,
        [](std::size_t) { return 1.0; }, y);
}

void Piece::derivatives(double t, double* dydt) const {
    if (raw_.basis == EPISOLVE_CHEBYSHEV) {
        for (std::size_t i = 0; i < dimension_; ++i) {
            dydt[i] = derivative(i, t);
        }
        return;
    }
    const LocalVariable local = local_variable(*this, t);
    const auto weight = [&](std::size_t k) { return local.per_time * static_cast<int>(k + 1); };
    power_sums(raw_.coefficients + dimension_, dimension_, degree(), local.x, weight, dydt);
}

ValueRange Piece::bounds(std::size_t state) const {
    const double* c = raw_.coefficients + state;
    const bool chebyshev = raw_.basis == EPISOLVE_CHEBYSHEV;
    const double x = chebyshev ? 1 : local_variable(*this, to_).x;
    double below = 0;
    double above = 0;
    for (std::size_t k = degree(); k > 0; --k) {
        const double term = c[k * dimension_];
        below = (below + (chebyshev || term < 0 ? std::abs(term) : 0)) * x;
        above = (above + (chebyshev || term > 0 ? std::abs(term) : 0)) * x;
    }
    return {c[0] - below, c[0] + above};
}

const PieceScreen& Piece::screen(PieceScreen& room) const {
    if (screened_ != nullptr) {
        return *screened_;
    }
    screened_ = &room;
    for (std::vector<double>* each : {&room.ends, &room.lows, &room.highs, &room.turns}) {
        each->resize(dimension_);
    }
    room.rise_count = 0;
    if (raw_.basis != EPISOLVE_CHEBYSHEV &&
        screen_in_bernstein_basis(*this, local_variable(*this, to_).x, room)) {
        return room;
    }
    values(to_, room.ends.data());
    for (std::size_t i = 0; i < dimension_; ++i) {
        const ValueRange range = bounds(i);
        room.lows[i] = range.low;
        room.highs[i] = range.high;
        room.turns[i] = surely_monotone(i) ? 0 : 1;
    }
    return room;
}

std::optional<double> Piece::only_turn(std::size_t state) const {
    if (screened_ == nullptr || screened_->rise_count == 0 || exponent_ != 1) {
        return std::nullopt;
    }
    const auto [x_end, per_time] = local_variable(*this, to_);
    const std::optional<double> x = only_turn_in(*this, x_end, *screened_, state);
    return x ? std::optional(std::min(raw_.from + *x / per_time, to_)) : std::nullopt;
}

bool Piece::surely_monotone(std::size_t state) const {
    if (degree() < 2) {
        return true;
    }
    const double* c = raw_.coefficients + state;
    const bool chebyshev = raw_.basis == EPISOLVE_CHEBYSHEV;
    const double x = chebyshev ? 1 : local_variable(*this, to_).x;
    const double slope = c[dimension_];
    // The most by which higher terms can oppose the slope; |T_k'| is at most k^2.
    double against = 0;
    for (std::size_t k = degree(); k > 1; --k) {
        const auto order = static_cast<double>(k);
        const double term = order * c[k * dimension_];
        const double opposing = std::signbit(term) != std::signbit(slope) ? std::abs(term) : 0;
        against = (against + (chebyshev ? order * std::abs(term) : opposing)) * x;
    }
    return against <= std::abs(slope);
}

double Piece::power_variable(double t) const {
    return exponent_ == 1 ? t - raw_.from : local_variable(*this, t).x;
}

std::vector<double> Piece::powers(std::size_t state) const {
    const auto c = [&](std::size_t k) { return raw_.coefficients[k * dimension_ + state]; };
    std::vector<long double> unit(degree() + 1);
    if (raw_.basis == EPISOLVE_CHEBYSHEV) {
        // The coefficient of u^j in T_k(2u - 1) follows from that of u^(j - 1).
        for (std::size_t k = 0; k <= degree(); ++k) {
            long double term = k % 2 == 0 ? c(k) : -c(k);
            for (std::size_t j = 0; j <= k; ++j) {
                unit[j] += term;
                term *= -2.0L * static_cast<long double>((k + j) * (k - j)) /
                        static_cast<long double>((2 * j + 1) * (j + 1));
            }
        }
    } else {
        for (std::size_t k = 0; k <= degree(); ++k) {
            unit[k] = c(k);
        }
    }
    const double length = raw_.basis == EPISOLVE_POWERS ? 1 : raw_.to - raw_.from;
    std::vector<double> result;
    long double scale = 1;
    for (const long double coefficient : unit) {
        result.push_back(static_cast<double>(coefficient / scale));
        scale *= length;
    }
    return result;
}

} // namespace episolve
