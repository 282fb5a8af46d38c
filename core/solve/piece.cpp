#include "solve/piece.hpp"

#include <episolve/detail/tile.hpp>

#include <algorithm>
#include <array>
#include <cmath>

namespace episolve {
namespace {

/// The variable that a piece's basis is written in, and its derivative by t.
struct LocalVariable {
    double x;
    double per_time;
};

inline LocalVariable local_variable(const episolve_piece& raw, double t) {
    if (raw.basis == EPISOLVE_POWERS) {
        return {t - raw.from, 1};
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
    detail::for_tiles(states, [&](auto even, std::size_t i) {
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
    });
}

/// Whether the sum of term(k) s^k is surely not negative for s from 0 to x: it is no less than its
/// least coefficient in Bernstein's basis. That bound is close also where the terms alternate.
template <class Term> bool bernstein_not_negative(std::size_t degree, double x, Term term) {
    std::array<double, 48> b; // NOLINT(cppcoreguidelines-pro-type-member-init)
    if (degree >= b.size()) {
        return false;
    }
    double scale = 1;
    for (std::size_t k = 0; k <= degree; ++k) {
        b[k] = term(k) * scale;
        scale *= k < degree ? x * static_cast<double>(k + 1) / static_cast<double>(degree - k) : 0;
    }
    // Each round of Pascal's rule leaves the next coefficient in front.
    for (std::size_t left = degree; b[0] >= 0; --left) {
        if (left == 0) {
            return true;
        }
        for (std::size_t k = 0; k < left; ++k) {
            b[k] += b[k + 1];
        }
    }
    return false;
}

} // namespace

double Piece::value(std::size_t state, double t) const {
    const double x = local_variable(raw_, t).x;
    const auto term = [&](std::size_t k) { return raw_.coefficients[k * dimension_ + state]; };
    return raw_.basis == EPISOLVE_CHEBYSHEV ? clenshaw_sum(degree() + 1, x, x, term)
                                            : power_sum(degree() + 1, x, term);
}

double Piece::derivative(std::size_t state, double t) const {
    const auto [x, per_time] = local_variable(raw_, t);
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
        const auto [x, per_time] = local_variable(raw_, t);
        if (raw_.basis != EPISOLVE_CHEBYSHEV) {
            const auto term = [&](std::size_t k) { return c(k) / static_cast<double>(k + 1); };
            return x * power_sum(degree() + 1, x, term) / per_time;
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
        raw_.coefficients, dimension_, degree() + 1, local_variable(raw_, t).x,
        [](std::size_t) { return 1.0; }, y);
}

void Piece::derivatives(double t, double* dydt) const {
    if (raw_.basis == EPISOLVE_CHEBYSHEV) {
        for (std::size_t i = 0; i < dimension_; ++i) {
            dydt[i] = derivative(i, t);
        }
        return;
    }
    const LocalVariable local = local_variable(raw_, t);
    const auto weight = [&](std::size_t k) { return local.per_time * static_cast<int>(k + 1); };
    power_sums(raw_.coefficients + dimension_, dimension_, degree(), local.x, weight, dydt);
}

ValueRange Piece::bounds(std::size_t state) const {
    const double* c = raw_.coefficients + state;
    const bool chebyshev = raw_.basis == EPISOLVE_CHEBYSHEV;
    const double x = chebyshev ? 1 : local_variable(raw_, to_).x;
    double below = 0;
    double above = 0;
    for (std::size_t k = degree(); k > 0; --k) {
        const double term = c[k * dimension_];
        below = (below + (chebyshev || term < 0 ? std::abs(term) : 0)) * x;
        above = (above + (chebyshev || term > 0 ? std::abs(term) : 0)) * x;
    }
    return {c[0] - below, c[0] + above};
}

void Piece::screen(PieceScreen& screen) const {
    const std::size_t n = dimension_;
    const bool chebyshev = raw_.basis == EPISOLVE_CHEBYSHEV;
    const double x = chebyshev ? 1 : local_variable(raw_, to_).x;
    screen.centres.assign(raw_.coefficients, raw_.coefficients + n);
    for (std::vector<double>* each : {&screen.ends, &screen.radii, &screen.slope_margins}) {
        each->resize(n);
    }
    detail::for_tiles(n, [&]<class Tile>(Tile end, std::size_t i) {
        Tile radius;
        Tile margin;
        for (std::size_t k = degree(); k > 0; --k) {
            Tile term(raw_.coefficients + k * n + i);
            end.multiply_add(x, term);
            term.make_absolute();
            radius.multiply_add(x, term);
            // The higher terms may all oppose the first's slope; |T_k'| is at most k^2.
            const auto order = static_cast<double>(chebyshev ? k * k : k);
            margin.multiply(x);
            margin.add_product(k == 1 ? 1 : -order, term);
        }
        end.multiply_add(x, raw_.coefficients + i);
        radius.multiply(x);
        end.store(&screen.ends[i]);
        radius.store(&screen.radii[i]);
        margin.store(&screen.slope_margins[i]);
    });
    if (chebyshev) {
        values(to_, screen.ends.data());
    }
}

bool Piece::surely_above(std::size_t state, double level) const {
    if (raw_.basis == EPISOLVE_CHEBYSHEV) {
        return bounds(state).low >= level;
    }
    return bernstein_not_negative(degree(), local_variable(raw_, to_).x, [&](std::size_t k) {
        return raw_.coefficients[k * dimension_ + state] - (k == 0 ? level : 0);
    });
}

bool Piece::surely_monotone(std::size_t state) const {
    if (degree() < 2) {
        return true;
    }
    const auto c = [&](std::size_t k) { return raw_.coefficients[k * dimension_ + state]; };
    if (raw_.basis == EPISOLVE_CHEBYSHEV) {
        double margin = std::abs(c(1));
        for (std::size_t k = 2; k <= degree(); ++k) {
            margin -= static_cast<double>(k * k) * std::abs(c(k));
        }
        return margin >= 0;
    }
    // A state that starts level goes the way of its first term that is not zero.
    std::size_t leading = 1;
    while (leading < degree() && c(leading) == 0) {
        ++leading;
    }
    const double sign = std::copysign(1.0, c(leading));
    return bernstein_not_negative(degree() - 1, local_variable(raw_, to_).x, [&](std::size_t k) {
        return sign * static_cast<double>(k + 1) * c(k + 1);
    });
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
