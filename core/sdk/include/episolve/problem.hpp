// The problem that a method is given, and the calls through which it answers.
#pragma once

#include "abilities.h"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <stdexcept>
#include <string>
#include <vector>

namespace episolve {

enum class Basis : std::uint32_t {
    powers = EPISOLVE_POWERS,
    unit_powers = EPISOLVE_UNIT_POWERS,
    chebyshev = EPISOLVE_CHEBYSHEV
};

/// Throw this to fail the run at a known time. Any other exception fails it too.
class Failure : public std::runtime_error {
public:
    Failure(double time, const std::string& message) : std::runtime_error(message), time_(time) {}
    [[nodiscard]] double time() const { return time_; }

private:
    double time_;
};

using Cell = episolve_cell;
inline Cell cell(const char* column, double number) { return {column, nullptr, number}; }
inline Cell cell(const char* column, const char* text) { return {column, text, 0}; }

/// A model's reactions; see `episolve_reactions`. Valid until the method returns.
class Reactions {
public:
    explicit Reactions(const episolve_reactions& raw) : raw_(raw) {}

    [[nodiscard]] std::size_t size() const { return raw_.count; }
    [[nodiscard]] bool depend_on_time() const { return raw_.depends_on_time != 0; }
    /// What one firing of a reaction adds to the states.
    [[nodiscard]] std::span<const episolve_change> changes(std::size_t reaction) const {
        return {raw_.changes + raw_.change_starts[reaction],
                raw_.changes + raw_.change_starts[reaction + 1]};
    }
    /// Writes a rate for each reaction. False if one is not finite.
    bool rates(double t, const double* y, double* out) const {
        return raw_.rates(raw_.host, t, y, out) == 0;
    }

private:
    const episolve_reactions& raw_;
};

/// A smooth problem on [from, to]; see `episolve_problem`. Valid until the method returns.
class Problem {
public:
    explicit Problem(const episolve_problem& raw) : raw_(raw) {}

    [[nodiscard]] std::size_t dimension() const { return raw_.dimension; }
    [[nodiscard]] double from() const { return raw_.from; }
    [[nodiscard]] double to() const { return raw_.to; }
    /// The start and length of the whole run, of which this problem may be one stretch.
    [[nodiscard]] double run_from() const { return raw_.run_from; }
    [[nodiscard]] double run_length() const { return raw_.run_to - raw_.run_from; }
    [[nodiscard]] std::span<const double> initial() const { return {raw_.initial, dimension()}; }
    [[nodiscard]] const char* state_name(std::size_t i) const { return raw_.state_names[i]; }

    /// The end of a fixed step from t: the next multiple of `step` from the run's start, or `to`.
    /// Restarts thus keep to one grid, and rounding leaves no sliver of a step.
    [[nodiscard]] double next_grid_point(double t, double step) const {
        const double slack = 1e-9 * step + 1e-15 * std::abs(t);
        const double index = std::floor((t + slack - raw_.run_from) / step) + 1;
        const double next = raw_.run_from + index * step;
        return next > to() - slack ? to() : next;
    }

    /// False if a value is not finite.
    bool rhs(double t, const double* y, double* dydt) const {
        return raw_.rhs(raw_.host, t, y, dydt) == 0;
    }
    /// Row by row. False if a value is not finite.
    bool jacobian(double t, const double* y, double* matrix) const {
        return raw_.jacobian(raw_.host, t, y, matrix) == 0;
    }

    /// Hands over a piece, with coefficient k of state i at [k * dimension + i].
    /// False means that the method must return now.
    [[nodiscard]] bool emit(double from, double to, Basis basis, std::size_t degree,
                            const double* coefficients) const {
        const episolve_piece piece{sizeof(episolve_piece),
                                   static_cast<std::uint32_t>(basis),
                                   static_cast<std::uint32_t>(degree),
                                   from,
                                   to,
                                   coefficients};
        return raw_.emit(raw_.host, &piece) == 0;
    }
    /// The same for a piece in powers of (t - from)^exponent. Only a fractional problem takes an
    /// exponent other than 1.
    [[nodiscard]] bool emit_powers(double from, double to, double exponent, std::size_t degree,
                                   const double* coefficients) const {
        if (exponent == 1) {
            return emit(from, to, Basis::powers, degree, coefficients);
        }
        const episolve_piece piece{sizeof(episolve_piece),
                                   EPISOLVE_POWERS,
                                   static_cast<std::uint32_t>(degree),
                                   from,
                                   to,
                                   coefficients};
        const auto& fractional = require<episolve_fractional>(EPISOLVE_FRACTIONAL_ID);
        return fractional.emit_powers(fractional.host, &piece, exponent) == 0;
    }
    [[nodiscard]] bool stop_requested() const { return raw_.stop_requested(raw_.host) != 0; }
    void warn(const std::string& message) const { raw_.warn(raw_.host, message.c_str()); }

    /// False in a sweep or a fit, where work done only for tables can be skipped.
    [[nodiscard]] bool wants_tables() const { return raw_.add_row != nullptr; }
    /// Adds to ID.<table>, whose first row settles its columns.
    void add_row(const char* table, const std::vector<Cell>& cells) const {
        if (wants_tables()) {
            raw_.add_row(raw_.host, table, static_cast<std::uint32_t>(cells.size()), cells.data());
        }
    }

    /// Both throw for an opaque model; declare `EPISOLVE_NEEDS_GRAPH` to be spared those.
    [[nodiscard]] const episolve_graph& graph() const {
        return require<episolve_graph>(EPISOLVE_GRAPH_ID);
    }
    [[nodiscard]] const episolve_series& series() const {
        return require<episolve_series>(EPISOLVE_SERIES_ID);
    }
    /// Null for an opaque model.
    [[nodiscard]] const episolve_sparse_jacobian* sparse_jacobian() const {
        return find<episolve_sparse_jacobian>(EPISOLVE_SPARSE_JACOBIAN_ID);
    }
    /// Throws unless the model is made of flows alone.
    [[nodiscard]] Reactions reactions() const {
        if (const auto* found = find<episolve_reactions>(EPISOLVE_REACTIONS_ID)) {
            return Reactions(*found);
        }
        throw Failure(from(), "this method needs a model that is written with `flows` alone");
    }
    /// Writes how much rounding can change each rate; see `episolve_rounding`.
    void rounding(double t, const double* y, double* bounds) const {
        if (const auto* found = find<episolve_rounding>(EPISOLVE_ROUNDING_ID)) {
            found->bounds(found->host, t, y, bounds);
        } else {
            std::fill_n(bounds, dimension(), 0.0);
        }
    }

    /// The order of each state's derivative: all 1, unless the model is fractional.
    [[nodiscard]] std::vector<double> orders() const {
        std::vector<double> all(dimension(), 1.0);
        if (const auto* found = find<episolve_fractional>(EPISOLVE_FRACTIONAL_ID)) {
            std::copy_n(found->orders, all.size(), all.begin());
        }
        return all;
    }
    /// The one object that lasts across the restarts of a fractional run; see
    /// `episolve_fractional`. The run's first call makes it from the arguments.
    template <class Memory, class... Arguments>
    Memory& memory(const Arguments&... arguments) const {
        const auto& fractional = require<episolve_fractional>(EPISOLVE_FRACTIONAL_ID);
        if (fractional.kept(fractional.host) == nullptr) {
            fractional.keep(fractional.host, std::make_unique<Memory>(arguments...).release(),
                            [](void* kept) { delete static_cast<Memory*>(kept); });
        }
        return *static_cast<Memory*>(fractional.kept(fractional.host));
    }

    /// Any ability of `abilities.h`, or null if it is not offered.
    template <class Ability> [[nodiscard]] const Ability* find(const char* id) const {
        return static_cast<const Ability*>(raw_.ability(raw_.host, id));
    }

private:
    template <class Ability> const Ability& require(const char* id) const {
        const auto* ability = find<Ability>(id);
        if (ability == nullptr) {
            throw Failure(from(), std::string("this model does not offer ") + id);
        }
        return *ability;
    }

    const episolve_problem& raw_;
};

} // namespace episolve
