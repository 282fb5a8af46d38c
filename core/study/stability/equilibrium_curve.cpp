#include "study/stability/equilibrium_curve.hpp"

#include "base/interrupt.hpp"
#include "numerics/norms.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <stdexcept>
#include <utility>

namespace episolve {
namespace {

/// No round number, at which two rates might happen to be equal and so conserve a total.
constexpr double ordinary_share = 0.4142;
constexpr int most_corrections = 12;
/// A coordinate this small is a zero that rounding has touched.
constexpr double rounded_zero = 1e-14;

FrozenModel& at_an_ordinary_value(const ModelFamily& family) {
    if (!family.go_to(ordinary_share)) {
        throw std::runtime_error("an initial value is not finite within the range of 'over'");
    }
    return family.model;
}

} // namespace

double ModelFamily::value_at(double share) const {
    if (log) {
        return share == 1 ? to : from * std::pow(to / from, share);
    }
    return std::lerp(from, to, share);
}

bool ModelFamily::go_to(double share) const {
    const double value = value_at(share);
    std::vector<double> values(model.slots().begin(), model.slots().end());
    for (const SlotId slot : slots) {
        values[slot] = value;
    }
    return std::isfinite(value) && model.set_slots(values);
}

EquilibriumCurve::EquilibriumCurve(const ModelFamily& family, std::vector<std::uint32_t> absent,
                                   std::span<const double> typical)
    : family_(family), absent_(std::move(absent)), typical_(typical),
      system_(at_an_ordinary_value(family), absent_) {}

Vector EquilibriumCurve::point_of(std::span<const double> y, double share) const {
    const std::vector<std::size_t>& moving = system_.moving();
    Vector point = Vector::Constant(moving.size() + 1, share);
    for (std::size_t i = 0; i < moving.size(); ++i) {
        point[i] = std::asinh(y[moving[i]] / typical_[moving[i]]);
    }
    return point;
}

std::vector<double> EquilibriumCurve::start() const {
    return family_.generation == nullptr || absent_.empty()
               ? family_.model.initial()
               : family_.generation->without(absent_, family_.model.initial());
}

std::vector<double> EquilibriumCurve::state_at(const Vector& point) {
    const bool is_finite = family_.go_to(share_at(point));
    std::vector<double> y = family_.model.initial();
    for (const std::uint32_t state : absent_) {
        y[state] = 0;
    }
    const std::vector<std::size_t>& moving = system_.moving();
    for (std::size_t i = 0; i < moving.size(); ++i) {
        y[moving[i]] = is_finite ? typical_[moving[i]] * std::sinh(point[i]) : std::nan("");
    }
    return y;
}

std::vector<double> EquilibriumCurve::shown_state_at(const Vector& point) {
    std::vector<double> y = state_at(point);
    system_.blank_growing_counters(y);
    return y;
}

Spectrum EquilibriumCurve::eigenvalues_at(const Vector& point) {
    Spectrum values = system_.eigenvalues(state_at(point)).value_or(Spectrum());
    return turned_for_order(std::move(values), family_.model.order().value_or(1));
}

std::optional<EquilibriumCurve::Bordered> EquilibriumCurve::linearised(const Vector& point,
                                                                       const Vector& normal) {
    throw_if_interrupted();
    const Eigen::Index n = point.size() - 1;
    // A difference will do for the slope in the value: it steers Newton's method, but has no
    // bearing on the points found.
    Vector nudged = point;
    const double nudge = share_at(point) < 0.5 ? 1e-8 : -1e-8;
    nudged[n] += nudge;
    const std::vector<double> y = state_at(nudged);
    const Vector beside = system_.imbalance(y, start());
    if (!family_.go_to(share_at(point))) {
        return std::nullopt;
    }
    const Vector here = system_.imbalance(y, start());
    const Subsystem::Linearised system = system_.linearise(family_.model.jacobian(y), y);

    Bordered all{Matrix::Zero(n + 1, n + 1), Vector::Zero(n + 1)};
    for (const SparseMatrix::Entry& entry : system.matrix.entries) {
        all.slopes(entry.row, entry.column) +=
            entry.value * typical_[system_.moving()[entry.column]] * std::cosh(point[entry.column]);
    }
    for (Eigen::Index i = 0; i < n; ++i) {
        all.residuals[i] = system.row_scales[i] * here[i];
        all.slopes(i, n) = system.row_scales[i] * (beside[i] - here[i]) / nudge;
    }
    all.slopes.row(n) = normal;
    return are_finite(as_span(all.slopes)) ? std::optional(std::move(all)) : std::nullopt;
}

bool EquilibriumCurve::is_equilibrium(std::span<const double> y) {
    const std::vector<double> rates = family_.model.rates(y);
    return std::ranges::all_of(absent_, [&](std::uint32_t i) { return rates[i] == 0; }) &&
           system_.is_at_rest(y, 1e-6);
}

std::optional<Vector> EquilibriumCurve::corrected(Vector guess, const Vector& normal) {
    for (int iteration = 0; iteration < most_corrections; ++iteration) {
        const std::optional<Bordered> system = linearised(guess, normal);
        if (!system) {
            break;
        }
        const Vector change = Factorisation(system->slopes).solve(system->residuals);
        guess -= change;
        if (max_norm(as_span(change)) < 1e-11) {
            for (double& coordinate : guess) {
                coordinate = std::abs(coordinate) < rounded_zero ? 0 : coordinate;
            }
            return is_equilibrium(state_at(guess)) ? std::optional(guess) : std::nullopt;
        }
    }
    return std::nullopt;
}

std::optional<Vector> EquilibriumCurve::tangent_at(const Vector& point) {
    const std::optional<Bordered> system = linearised(point, Vector::Zero(point.size()));
    const Matrix directions = system ? Factorisation(system->slopes, 1e-12).null_space() : Matrix();
    return directions.cols() == 1 ? std::optional<Vector>(directions.col(0).normalized())
                                  : std::nullopt;
}

Vector EquilibriumCurve::sideways_at(const Vector& point, const Vector& tangent) {
    const Eigen::Index size = point.size();
    Vector direction = Vector::LinSpaced(size, 1, 2);
    if (const std::optional<Bordered> system = linearised(point, tangent)) {
        // Inverse iteration, just off the eigenvalue zero.
        const Factorisation factors(system->slopes + 1e-9 * Matrix::Identity(size, size), 0);
        direction = factors.solve(factors.solve(direction));
    }
    return direction.normalized();
}

} // namespace episolve
